"""Braking curves: the highest speed from which every limit and the next stop can still be met."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..scenarios.track import Restriction, Track
from ..scenarios.train import Train
from ..scenarios.units import GRAVITY_MPS2, KILO, Floats

_HEIGHT_STEP_M = 20.0
# On a descent too steep for the curves the train crawls, rather than never moving.
_CRAWL_MPS = 1.0
_CRAWL_MPS2 = 0.05


class Limits(NamedTuple):
    """What may change the braking curves on the way."""

    restrictions: tuple[Restriction, ...]
    deceleration: float


def dependable_deceleration(
    train: Train, track: Track, adhesion: float, load_kg: float = 0.0
) -> float:
    """What the stronger of the two brakes gives alone on level track, at any permitted speed."""
    regeneration_n = train.motor.unfaded_regeneration_n(max(track.limits_mps))
    force_n = max(train.brake_force_kn * KILO, regeneration_n)
    by_grip = adhesion * train.weight_n / train.inertia_kg
    return min(force_n / (train.inertia_kg + load_kg), by_grip)


class BrakingCurves:
    """Braking at a constant force, over the true gradients and with no credit for drag.

    Braking lowers v² by the rise of a potential, 2 (deceleration × position + g × height). So the
    binding limit ahead is the one with the least v² + potential, wherever the train is. Where
    that would exceed `firmest_mps2`, the curves brake at that rate instead.
    """

    def __init__(
        self,
        track: Track,
        train: Train,
        deceleration: float,
        margin_mps: float,
        firmest_mps2: float = math.inf,
    ) -> None:
        self.deceleration, self.firmest_mps2 = deceleration, firmest_mps2
        self._track = track
        self._margin_mps = margin_mps
        regular = np.arange(0.0, track.length_m, _HEIGHT_STEP_M)
        positions = np.unique(np.r_[regular, track.limit_starts_m, track.length_m])
        gravity = GRAVITY_MPS2 / (1 + train.rotary_allowance)
        lengths, rises = np.diff(positions), np.diff(track.centre_height_m(positions))
        steps = np.minimum(deceleration * lengths + gravity * rises, firmest_mps2 * lengths)
        potentials = 2 * np.r_[0.0, np.cumsum(steps)]
        limits = np.array([self.limit_mps(position) for position in positions])
        least_ahead = np.minimum.accumulate((limits**2 + potentials)[::-1])[::-1]
        self._positions: list[float] = positions.tolist()
        self._potentials: list[float] = potentials.tolist()
        self._limits: list[float] = limits.tolist()
        self._least_ahead: list[float] = least_ahead.tolist()

    def speed_mps(self, position_m: float, stop_m: float) -> tuple[float, bool]:
        """The permitted speed, and whether it lies on a falling curve and not on a limit."""
        i, potential = self._locate(position_m)
        to_limit = max(self._least_ahead[i] - potential, _CRAWL_MPS**2)
        to_stop = max(self._locate(stop_m)[1] - potential, 2 * _CRAWL_MPS2 * (stop_m - position_m))
        curve = math.sqrt(max(min(to_limit, to_stop), 0.0))
        limit = self._limits[i - 1]
        return (curve, True) if curve < limit else (limit, False)

    def speeds_mps(self, positions_m: Floats, stops_m: Sequence[float]) -> Floats:
        """The permitted speed at each position, for a train that calls at all of `stops_m`."""
        ahead = np.asarray(stops_m)[np.searchsorted(stops_m, positions_m)]
        pairs = zip(positions_m.tolist(), ahead.tolist(), strict=True)
        return np.array([self.speed_mps(position, stop)[0] for position, stop in pairs])

    def limit_mps(self, position_m: float) -> float:
        limit = self._track.limit_mps(position_m)
        return max(limit - self._margin_mps, limit / 2)

    def _locate(self, position_m: float) -> tuple[int, float]:
        """The index of the next tabled position, and the potential here."""
        positions, potentials = self._positions, self._potentials
        i = bisect_right(positions, position_m, 1, len(positions) - 1)
        share = (position_m - positions[i - 1]) / (positions[i] - positions[i - 1])
        return i, potentials[i - 1] + share * (potentials[i] - potentials[i - 1])
