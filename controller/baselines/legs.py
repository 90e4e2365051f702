"""A leg from stop to stop at every pace: accelerate, cruise, coast and brake."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...scenarios.track import Track
from ...scenarios.train import Train
from ...scenarios.units import KILO, KMH, Floats
from ..running import running_times_s
from .paces import COUNT, Paces

_FIRST_M, _GROWTH, _LONGEST_M = 2.0, 1.2, 60.0
_LIMIT_MARGIN_MPS = 0.6 * KMH
# The rest of the motors' braking force is left for feedback.
_REGENERATION_SHARE = 0.96
# Friction keeps up this much braking on a descent that is too steep for the motors.
_GENTLEST_MPS2 = 0.05
# A train that would stall is given this speed, so that every running time is finite.
_CRAWL_MPS = 0.5


@dataclass(frozen=True, slots=True)
class Vehicle:
    """The train as the driver finds it today."""

    train: Train
    """With its present mass and adhesion."""
    traction_w: float
    """The most power at the wheel that fuel cell and battery can supply."""
    motor_efficiency: float
    firmest_mps2: float


class Passage(NamedTuple):
    """A row for each interval, and a column for each pace."""

    durations_s: Floats
    motor_w: Floats


class Leg:
    """Its curves hold the speed squared, with a row for each node and a column for each pace."""

    def __init__(
        self, track: Track, vehicle: Vehicle, paces: Paces, from_m: float, to_m: float
    ) -> None:
        self._vehicle, self._paces, self._track = vehicle, paces, track
        self.nodes_m = _nodes_m(track, from_m, to_m)
        self._lengths_m = np.diff(self.nodes_m)
        rises_m = np.diff(track.centre_height_m(self.nodes_m))
        self._gravity_n = vehicle.train.weight_n * rises_m / self._lengths_m
        self.braking, self.powering = self._curves()
        """The train brakes above the first, takes power below the second, and coasts between."""

    @cached_property
    def whole(self) -> Passage:
        return self.passage(self.nodes_m[0], 0.0)

    def interval(self, position_m: float) -> int:
        return int(self.nodes_m[1:-1].searchsorted(position_m, side="right"))

    def passage(self, position_m: float, speed_mps: float) -> Passage:
        """The rest of the leg, from any state."""
        train, first = self._vehicle.train, self.interval(position_m)
        lengths_m = self._lengths_m[first:].copy()
        lengths_m[0] = max(self.nodes_m[first + 1] - position_m, 1e-3)
        power_w = np.minimum(
            self._paces.traction_share * train.motor.power_kw * KILO, self._vehicle.traction_w
        )
        squares = np.full((len(lengths_m) + 1, COUNT), speed_mps**2)
        for row, reach in enumerate((2 * lengths_m / train.inertia_kg).tolist()):
            i, speeds = first + row, np.sqrt(squares[row])
            coasted = squares[row] - reach * (self._drag_n(speeds) + self._gravity_n[i])
            powered = coasted + reach * self._motor_n(speeds, power_w)
            wanted = np.maximum(coasted, np.minimum(powered, self.powering[i + 1]))
            squares[row + 1] = np.minimum(np.maximum(wanted, _CRAWL_MPS**2), self.braking[i + 1])
        speeds, column_m = np.sqrt(squares), lengths_m[:, None]
        means = (speeds[1:] + speeds[:-1]) / 2
        force_n = train.inertia_kg * np.diff(squares, axis=0) / (2 * column_m)
        force_n += self._drag_n(means) + self._gravity_n[first:, None]
        most_n = self._motor_n(means, train.motor.power_kw * KILO)
        wheel_w = force_n.clip(-most_n, most_n) * means
        efficiency = self._vehicle.motor_efficiency
        return Passage(
            running_times_s(column_m, np.maximum(speeds, _CRAWL_MPS / 10)),
            np.maximum(wheel_w / efficiency, wheel_w * efficiency),
        )

    def _curves(self) -> tuple[Floats, Floats]:
        """Both are drawn backwards from the stop."""
        train, paces, firmest = self._vehicle.train, self._paces, self._vehicle.firmest_mps2
        braking, coasting = np.zeros((2, len(self.nodes_m), COUNT))
        coasting[-1] = floor = paces.coast_to_mps**2
        friction_n = paces.friction_share * train.brake_force_kn * KILO
        for i in reversed(range(len(self._lengths_m))):
            length_m, gravity_n = self._lengths_m[i], self._gravity_n[i]
            limit_mps = self._track.limit_mps(self.nodes_m[i] + length_m / 2)
            ceiling = max(limit_mps - _LIMIT_MARGIN_MPS, limit_mps / 2) ** 2
            braking[i + 1] = np.minimum(braking[i + 1], ceiling)
            speeds = np.sqrt(braking[i + 1])
            force_n = _REGENERATION_SHARE * self._motor_n(speeds, train.motor.power_kw * KILO)
            force_n += friction_n + self._drag_n(speeds) + gravity_n
            slowing = np.minimum(np.maximum(force_n / train.inertia_kg, _GENTLEST_MPS2), firmest)
            braking[i] = np.minimum(braking[i + 1] + 2 * length_m * slowing, ceiling)
            lost_j = (self._drag_n(np.sqrt(coasting[i + 1])) + gravity_n) * length_m
            coasted = np.maximum(coasting[i + 1] + 2 * lost_j / train.inertia_kg, floor)
            coasting[i] = np.where(braking[i] < floor, floor, coasted)
        return braking, np.minimum(coasting, paces.cruise_mps**2)

    def _drag_n(self, speeds_mps: Floats) -> Floats:
        return self._vehicle.train.resistance_n(speeds_mps)  # type: ignore[arg-type,return-value]

    def _motor_n(self, speeds_mps: Floats, power_w: float | Floats) -> Floats:
        train = self._vehicle.train
        grip_n = train.adhesion * train.driven_share * train.weight_n
        return np.minimum(power_w / (speeds_mps + 1e-9), min(train.motor.force_kn * KILO, grip_n))


def _nodes_m(track: Track, from_m: float, to_m: float) -> Floats:
    """Close together near both stops, and on every change of the limit."""
    half_m = (to_m - from_m) / 2
    offsets_m, step_m = [0.0], _FIRST_M
    while offsets_m[-1] + 1.5 * step_m < half_m:
        offsets_m.append(offsets_m[-1] + step_m)
        step_m = min(step_m * _GROWTH, _LONGEST_M)
    changes_m = [start for start in track.limit_starts_m if from_m < start < to_m]
    ends_m = np.array(offsets_m)
    nodes_m: Floats = np.unique(np.r_[from_m + ends_m, from_m + half_m, to_m - ends_m, changes_m])
    return nodes_m
