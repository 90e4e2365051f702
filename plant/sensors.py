"""The sensors, which read the truth at their own rates, with noise, drift and faults."""

import zlib
from bisect import bisect_right, insort
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from math import inf, nan
from operator import add, attrgetter
from typing import NamedTuple

import numpy as np

from ..common.units import KILO
from ..scenarios.actual.events import SensorFault, SensorName, of_kind
from ..scenarios.nominal.train import Train
from ..scenarios.scenario import Scenario
from ..signals import CYCLE_S, Measurement
from .clock import CYCLE_TICKS, Process, SimClock, ticks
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

    @property
    def position_m(self) -> float:
        position_m = self._motion.position_m
        if position_m >= self._next_m:
            ahead = bisect_right(self._balises_m, position_m)
            self.balise_m, self._next_m = self._balises_m[ahead - 1 : ahead + 1]
        return position_m + self._drift * (position_m - self.balise_m)

    @property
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
_NOISE_BLOCK = 256


class Sensor(NamedTuple):
    """One instrument, with white Gaussian noise."""

    field: SensorName
    """The field of `Measurement` that it fills."""
    period_s: float
    deviation: float
    truth: str
    """Where the true value is, as attributes of `Sensors`."""


def _fitted(train: Train) -> list[Sensor]:
    """The train's instruments, in the order of `Measurement`. Every figure is assumed."""

    def transducer(field: SensorName, kilo_range: float, truth: str) -> Sensor:
        return Sensor(field, CYCLE_S, _RANGE_SHARE * kilo_range * KILO, truth)

    return [
        Sensor("position_m", CYCLE_S, 0.1, "odometer.position_m"),
        Sensor("speed_mps", CYCLE_S, 0.02, "odometer.speed_mps"),
        transducer("motor_force_n", train.motor.force_kn, "physics.motor.force_n"),
        transducer("brake_force_n", train.brake_force_kn, "physics.brake.force_n"),
        transducer("motor_w", train.motor.power_kw, "physics.motor.power_w"),
        transducer("auxiliary_w", train.auxiliary_kw, "physics.link.auxiliary_w"),
        transducer(
            "cooling_w", train.cooling.max_kw / train.cooling.cop, "physics.cooling.power_w"
        ),
        transducer("fuel_cell_w", train.fuel_cell.max_kw, "physics.fuel_cell.power_w"),
        transducer("battery_w", train.battery.power_kw, "physics.battery.power_w"),
        Sensor("soc", 1.0, 0.0005, "physics.battery.soc"),
        Sensor("battery_c", 1.0, 0.05, "physics.battery.temperature_c"),
        Sensor("stack_c", 1.0, 0.05, "physics.fuel_cell.stack_c"),
        Sensor("ambient_c", 5.0, 0.2, "physics.ambient_c"),
        Sensor("tank_kg", 10.0, 0.05, "physics.fuel_cell.tank_kg"),
    ]


def _slot(field: SensorName) -> int:
    return Measurement._fields.index(field) - 1  # the time comes before the readings


_SPEED = _slot("speed_mps")


class _Bank:
    """The sensors of one rate. Noise is keyed by name, so fitting another changes no other."""

    def __init__(self, sensors: list[Sensor], scenario: Scenario) -> None:
        self.slots = slice(_slot(sensors[0].field), _slot(sensors[-1].field) + 1)
        # One more than is read, so that even a single sensor's truth comes as a tuple.
        self.truths = attrgetter(*(sensor.truth for sensor in sensors), "readings")
        self.noise: list[list[float]] = []
        self.faulty: dict[int, Misreading] = {}
        self.due = 0
        self._sources = [
            (
                np.random.default_rng([zlib.crc32(sensor.field.encode()), scenario.seed]),
                sensor.deviation * scenario.plant.noise_factor,
            )
            for sensor in sensors
        ]

    def more_noise(self) -> list[list[float]]:
        """Rows to `pop`."""
        draws = [source.normal(0.0, deviation, _NOISE_BLOCK) for source, deviation in self._sources]
        self.noise[:] = np.transpose(draws)[::-1].tolist()
        return self.noise


class Sensors:
    """Holds the latest reading of each sensor. Those slower than the cycle have processes."""

    def __init__(self, clock: SimClock, scenario: Scenario, physics: Physics) -> None:
        self._clock, self.physics = clock, physics
        self.odometer = Odometer(scenario, physics.motion)
        fitted = _fitted(scenario.train)
        self.readings = [0.0] * len(fitted)
        """In the order of the fields of `Measurement`."""
        banks = {
            ticks(period_s): _Bank(list(sensors), scenario)
            for period_s, sensors in groupby(fitted, attrgetter("period_s"))
        }
        self._bank_of = {sensor.field: banks[ticks(sensor.period_s)] for sensor in fitted}
        for fault in of_kind(scenario.events, SensorFault):
            self._misreading(fault).add(fault)
        self._each_cycle = banks.pop(CYCLE_TICKS)
        for period, bank in banks.items():
            clock.start(partial(self._run, bank, period))

    def add_fault(self, fault: SensorFault) -> None:
        self._misreading(fault).add(fault, self.readings[_slot(fault.sensor)])

    def read_each_cycle(self) -> None:
        bank, readings = self._each_cycle, self.readings
        truths = bank.truths(self)
        readings[bank.slots] = map(add, truths, (bank.noise or bank.more_noise()).pop())
        # The tachometer counts pulses: it reads exactly 0 at rest, and more than 0 otherwise.
        readings[_SPEED] = abs(readings[_SPEED]) if truths[_SPEED] else 0.0
        if bank.faulty:
            self._misread(bank)

    def _run(self, bank: _Bank, period: int) -> Process:
        while True:
            if bank.due:
                yield self._clock.until(bank.due)
            self.physics.catch_up()
            noise = (bank.noise or bank.more_noise()).pop()
            self.readings[bank.slots] = map(add, bank.truths(self), noise)
            self._misread(bank)
            bank.due += period

    def _misread(self, bank: _Bank) -> None:
        for slot, misreading in bank.faulty.items():
            self.readings[slot] = misreading.of(self.readings[slot], self._clock.now)

    def _misreading(self, fault: SensorFault) -> Misreading:
        return self._bank_of[fault.sensor].faulty.setdefault(_slot(fault.sensor), Misreading())
