"""A leg from stop to stop at every pace: accelerate, cruise, coast and brake."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.units import KILO, KMH, Floats
from ...scenarios.nominal.train import Train
from ..envelope.flat_out_profile import running_times_s
from ..envelope.margins import Margins
from ..planner.grid.along_curves import CurveLayout
from .pace import COUNT, Paces

_LONGEST_M = 60.0
# The rest of the motors' braking force is left for feedback.
_REGENERATION_SHARE = 0.96
# Friction keeps up this much braking on a descent that is too steep for the motors.
_GENTLEST_MPS2 = 0.05
# A train that would stall is given this speed, so that every running time is finite.
_CRAWL_MPS = 0.5


@dataclass(frozen=True, slots=True)
class EstimatedVehicle:
    """The train as the driver finds it today."""

    train: Train
    """With its present mass and adhesion."""
    traction_w: float
    """The most power at the wheel that fuel cell and battery can supply."""
    motor_efficiency: float


class Passage(NamedTuple):
    """A row for each interval, and a column for each pace."""

    durations_s: Floats
    motor_w: Floats


class Leg:
    """Its curves hold the speed squared, with a row for each node and a column for each pace."""

    def __init__(
        self, margins: Margins, vehicle: EstimatedVehicle, paces: Paces, from_m: float, to_m: float
    ) -> None:
        self._vehicle, self._paces, track = vehicle, paces, margins.track
        self.nodes_m, self._ceilings_mps, _ = CurveLayout(margins, _LONGEST_M).leg(
            track, from_m, to_m, ()
        )
        self._lengths_m = np.diff(self.nodes_m)
        rises_m = np.diff(track.equivalent_height_m(self.nodes_m))
        self._gravity_n = vehicle.train.weight_n * rises_m / self._lengths_m
        self._tunnel_drag = track.tunnel_work(self.nodes_m) / self._lengths_m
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
            coasted = squares[row] - reach * self._resistance_n(speeds, i)
            powered = coasted + reach * self._traction_n(speeds, power_w)
            if train.max_acceleration_mps2:
                keenest = squares[row] + 2 * train.max_acceleration_mps2 * lengths_m[row]
                powered = np.minimum(powered, keenest)
            wanted = np.maximum(coasted, np.minimum(powered, self.powering[i + 1]))
            squares[row + 1] = np.minimum(np.maximum(wanted, _CRAWL_MPS**2), self.braking[i + 1])
        speeds, column_m = np.sqrt(squares), lengths_m[:, None]
        means = (speeds[1:] + speeds[:-1]) / 2
        force_n = train.inertia_kg * np.diff(squares, axis=0) / (2 * column_m)
        force_n += self._resistance_n(means, np.arange(first, len(self._lengths_m))[:, None])
        most_n = self._traction_n(means, train.motor.power_kw * KILO)
        wheel_w = force_n.clip(-self._regeneration_n(means), most_n) * means
        efficiency = self._vehicle.motor_efficiency
        return Passage(
            running_times_s(column_m, np.maximum(speeds, _CRAWL_MPS / 10)),
            np.maximum(wheel_w / efficiency, wheel_w * efficiency),
        )

    def _curves(self) -> tuple[Floats, Floats]:
        """Both are drawn backwards from the stop."""
        train, paces = self._vehicle.train, self._paces
        braking, coasting = np.zeros((2, len(self.nodes_m), COUNT))
        coasting[-1] = floor = paces.coast_to_mps**2
        friction_n = paces.friction_share * train.brake_force_kn * KILO
        for i in reversed(range(len(self._lengths_m))):
            length_m = self._lengths_m[i]
            speeds = np.sqrt(braking[i + 1])
            force_n = _REGENERATION_SHARE * self._regeneration_n(speeds)
            force_n += friction_n + self._resistance_n(speeds, i)
            slowing = np.maximum(force_n / train.inertia_kg, _GENTLEST_MPS2)
            ceiling = self._ceilings_mps[i] ** 2 if i else np.inf
            braking[i] = np.minimum(braking[i + 1] + 2 * length_m * slowing, ceiling)
            lost_j = self._resistance_n(np.sqrt(coasting[i + 1]), i) * length_m
            coasted = np.maximum(coasting[i + 1] + 2 * lost_j / train.inertia_kg, floor)
            coasting[i] = np.where(braking[i] < floor, floor, coasted)
        return braking, np.minimum(coasting, paces.cruise_mps**2)

    def _resistance_n(self, speeds_mps: Floats, interval: int | NDArray[np.intp]) -> Floats:
        train = self._vehicle.train
        air = train.davis_c_ns2_per_m2 + self._tunnel_drag[interval]
        moving_n: Floats = (train.davis_b_ns_per_m + air * speeds_mps) * speeds_mps
        steady_n: Floats = train.davis_a_n + self._gravity_n[interval]
        return moving_n + steady_n

    def _traction_n(self, speeds_mps: Floats, power_w: float | Floats) -> Floats:
        motor = self._vehicle.train.motor
        force_n = self._within(speeds_mps, motor.force_kn * KILO, power_w)
        if table := motor.tractive_effort:
            tabled_kn = np.interp(speeds_mps / KMH, table.speed_kmh, table.force_kn)
            force_n = np.minimum(force_n, tabled_kn * KILO)
        return force_n

    def _regeneration_n(self, speeds_mps: Floats) -> Floats:
        motor = self._vehicle.train.motor
        return self._within(speeds_mps, motor.most_regeneration_n, motor.most_regeneration_w)

    def _within(self, speeds_mps: Floats, force_n: float, power_w: float | Floats) -> Floats:
        train = self._vehicle.train
        grip_n = train.adhesion * train.driven_share * train.weight_n
        return np.minimum(power_w / (speeds_mps + 1e-9), min(force_n, grip_n))
