"""The sensors: processes that read the truth at their own rates, with noise, drift and faults."""

import zlib
from bisect import bisect_right, insort
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf, nan
from typing import NamedTuple

import numpy as np

from ..common.units import KILO
from ..scenarios.actual.events import SensorFault, SensorName, of_kind
from ..scenarios.nominal.train import Train
from ..scenarios.scenario import Scenario
from ..signals import CYCLE_S, Measurement
from .clock import Process, SimClock, ticks
from .components.motion import TrueMotion
from .physics import Physics

_BEFORE_STOP_M = (300.0, 60.0, 15.0)  # assumed


class Odometer:
    """Position and speed as a wheel of the wrong size gives them, before noise."""

    __slots__ = ("_balises_m", "_drift", "_motion", "_next_m", "balise_m")

    def __init__(self, scenario: Scenario, motion: TrueMotion) -> None:
        regular = np.arange(0.0, scenario.route.length_m, scenario.plant.balise_spacing_m).tolist()
        near_stops = [s.position_m - gap_m for s in scenario.stops for gap_m in _BEFORE_STOP_M]
        self._balises_m: list[float] = sorted({motion.position_m, *regular, *near_stops, inf})
        self._drift = scenario.plant.odometry_drift
        self._motion = motion
        self._next_m = self.balise_m = motion.position_m

    def position_m(self) -> float:
        position_m = self._motion.position_m
        if position_m >= self._next_m:
            ahead = bisect_right(self._balises_m, position_m)
            self.balise_m, self._next_m = self._balises_m[ahead - 1 : ahead + 1]
        return position_m + self._drift * (position_m - self.balise_m)

    def speed_mps(self) -> float:
        return self._motion.speed_mps * (1 + self._drift)


@dataclass(slots=True)
class _Episode:
    start: int
    end: float
    fault: SensorFault
    last: float | None = None
    """The last reading that the fault was handed before it began."""


class Misreading:
    """One sensor's faults, in the order in which they start."""

    def __init__(self) -> None:
        self._episodes: list[_Episode] = []

    def add(self, fault: SensorFault, last: float | None = None) -> None:
        end = ticks(fault.until_s) if fault.duration_s else inf
        episode = _Episode(ticks(fault.at_s), end, fault, last)
        insort(self._episodes, episode, key=lambda each: each.start)

    def of(self, reading: float, now: float) -> float:
        for episode in self._episodes:
            if episode.last is None or now < episode.start:
                episode.last = reading
            if episode.start <= now < episode.end:
                match episode.fault.fault:
                    case "bias":
                        reading += episode.fault.bias or 0.0
                    case "dropout":
                        reading = 0.0
                    case "stuck":
                        reading = episode.last
                    case "nan":
                        reading = nan
        return reading


_RANGE_SHARE = 0.002  # assumed noise of the force and power sensors
_NOISE_BLOCK = 1024


class Sensor(NamedTuple):
    """One instrument, with white Gaussian noise."""

    field: SensorName
    """The field of `Measurement` that it fills."""
    period_s: float
    deviation: float
    truth: Callable[[], float]
    counts_pulses: bool = False
    """Such a sensor reads exactly 0 when the truth is 0, and more than 0 otherwise."""


def _fitted(train: Train, physics: Physics, odometer: Odometer) -> list[Sensor]:
    """The train's instruments. Every rate and deviation is assumed."""
    motor, brake, link = physics.motor, physics.brake, physics.link
    battery, fuel_cell, cooling = physics.battery, physics.fuel_cell, physics.cooling

    def transducer(field: SensorName, kilo_range: float, truth: Callable[[], float]) -> Sensor:
        return Sensor(field, CYCLE_S, _RANGE_SHARE * kilo_range * KILO, truth)

    return [
        Sensor("position_m", CYCLE_S, 0.1, odometer.position_m),
        Sensor("speed_mps", CYCLE_S, 0.02, odometer.speed_mps, counts_pulses=True),
        transducer("motor_force_n", train.motor.force_kn, lambda: motor.force_n),
        transducer("brake_force_n", train.brake_force_kn, lambda: brake.force_n),
        transducer("motor_w", train.motor.power_kw, lambda: motor.power_w),
        transducer("auxiliary_w", train.auxiliary_kw, lambda: link.auxiliary_w),
        transducer("cooling_w", train.cooling.max_kw / train.cooling.cop, lambda: cooling.power_w),
        transducer("fuel_cell_w", train.fuel_cell.max_kw, lambda: fuel_cell.power_w),
        transducer("battery_w", train.battery.power_kw, lambda: battery.power_w),
        Sensor("soc", 1.0, 0.0005, lambda: battery.soc),
        Sensor("battery_c", 1.0, 0.05, lambda: battery.temperature_c),
        Sensor("stack_c", 1.0, 0.05, lambda: fuel_cell.stack_c),
        Sensor("ambient_c", 5.0, 0.2, lambda: physics.ambient_c),
        Sensor("tank_kg", 10.0, 0.05, lambda: fuel_cell.tank_kg),
    ]


def _slot(field: SensorName) -> int:
    return Measurement._fields.index(field) - 1  # the time comes before the readings


class _Noise(list[float]):
    """Draws to `pop`, keyed by the sensor's name so that fitting another changes no other."""

    def __init__(self, seed: int, field: str, deviation: float) -> None:
        self._generator = np.random.default_rng([zlib.crc32(field.encode()), seed])
        self._deviation = deviation

    def refilled(self) -> list[float]:
        self[:] = self._generator.normal(0.0, self._deviation, _NOISE_BLOCK)[::-1].tolist()
        return self


class Sensors:
    """Holds the latest reading of each sensor. Sensors of one rate share a process."""

    def __init__(self, clock: SimClock, scenario: Scenario, physics: Physics) -> None:
        self._clock, self._train, self._physics = clock, scenario.train, physics
        self.odometer = Odometer(scenario, physics.motion)
        fitted = _fitted(scenario.train, physics, self.odometer)
        self._noises = {
            x.field: _Noise(scenario.seed, x.field, x.deviation * scenario.plant.noise_factor)
            for x in fitted
        }
        self._misreadings: dict[SensorName, Misreading] = {}
        for fault in of_kind(scenario.events, SensorFault):
            self._misreadings.setdefault(fault.sensor, Misreading()).add(fault)
        self.readings = [0.0] * len(fitted)
        """In the order of the fields of `Measurement`."""
        self._due = dict.fromkeys(sorted({ticks(sensor.period_s) for sensor in fitted}), 0)
        for period in self._due:
            clock.start(partial(self._run, period))

    def add_fault(self, fault: SensorFault) -> None:
        last = self.readings[_slot(fault.sensor)]
        self._misreadings.setdefault(fault.sensor, Misreading()).add(fault, last)

    def _run(self, period: int) -> Process:
        clock, readings, due = self._clock, self.readings, self._due
        fitted = _fitted(self._train, self._physics, self.odometer)
        sensors = [sensor for sensor in fitted if ticks(sensor.period_s) == period]
        channels = [
            (_slot(x.field), x.truth, self._noises[x.field], x.counts_pulses) for x in sensors
        ]
        faulty = [(_slot(x.field), bad) for x in sensors if (bad := self._misreadings.get(x.field))]
        while True:
            if due[period]:
                yield clock.until(due[period])
            self._physics.catch_up()
            for slot, truth, noise, counts_pulses in channels:
                value = truth()
                reading = value + (noise or noise.refilled()).pop()
                if counts_pulses:
                    reading = abs(reading) if value else 0.0
                readings[slot] = reading
            for slot, misreading in faulty:
                readings[slot] = misreading.of(readings[slot], clock.now)
            due[period] += period
