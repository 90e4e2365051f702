"""The sensors: processes that read the truth at their own rates, with noise, drift and faults."""

import zlib
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np
from simpy import Environment

from ..common.units import KILO
from ..scenarios.actual.events import SensorFault, SensorName, of_kind
from ..scenarios.nominal.train import Train
from ..scenarios.scenario import Scenario
from ..signals import CYCLE_S, Measurement
from .clock import Process, ticks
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


class Misreading:
    """One sensor's faults, in the order in which they start."""

    def __init__(self, faults: Sequence[SensorFault]) -> None:
        self._faults = [
            (ticks(fault.at_s), ticks(fault.until_s) if fault.duration_s else inf, fault)
            for fault in faults
        ]
        self._inputs: list[float | None] = [None] * len(faults)
        """The last reading that each fault was handed before it began."""

    def of(self, reading: float, now: float) -> float:
        for index, (start, end, fault) in enumerate(self._faults):
            last = self._inputs[index]
            if last is None or now < start:
                self._inputs[index] = last = reading
            if start <= now < end:
                match fault.fault:
                    case "bias":
                        reading += fault.bias or 0.0
                    case "dropout":
                        reading = 0.0
                    case "stuck":
                        reading = last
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


def _noise(seed: int, field: str, deviation: float) -> Iterator[float]:
    """A stream keyed by the sensor's name, so that fitting another sensor changes no other."""
    generator = np.random.default_rng([zlib.crc32(field.encode()), seed])
    while True:
        yield from generator.normal(0.0, deviation, _NOISE_BLOCK).tolist()


class Sensors:
    """Holds the latest reading of each sensor. Sensors of one rate share a process."""

    def __init__(self, env: Environment, scenario: Scenario, physics: Physics) -> None:
        self._env = env
        self._physics = physics
        self._seed = scenario.seed
        self._noise_factor = scenario.plant.noise_factor
        self._faults = of_kind(scenario.events, SensorFault)
        self.odometer = Odometer(scenario, physics.motion)
        fitted = _fitted(scenario.train, physics, self.odometer)
        self.readings = [0.0] * len(fitted)
        """In the order of the fields of `Measurement`."""
        for period_s in sorted({sensor.period_s for sensor in fitted}):
            env.process(self._run(period_s, [s for s in fitted if s.period_s == period_s]))

    def _run(self, period_s: float, sensors: list[Sensor]) -> Process:
        period, readings = ticks(period_s), self.readings
        channels = [
            (
                _slot(sensor.field),
                sensor.truth,
                _noise(self._seed, sensor.field, sensor.deviation * self._noise_factor),
                sensor.counts_pulses,
            )
            for sensor in sensors
        ]
        faulty = [
            (_slot(sensor.field), Misreading(faults))
            for sensor in sensors
            if (faults := [fault for fault in self._faults if fault.sensor == sensor.field])
        ]
        while True:
            self._physics.catch_up()
            for slot, truth, noise, counts_pulses in channels:
                value = truth()
                reading = value + next(noise)
                if counts_pulses:
                    reading = abs(reading) if value else 0.0
                readings[slot] = reading
            for slot, misreading in faulty:
                readings[slot] = misreading.of(readings[slot], self._env.now)
            yield self._env.timeout(period)
