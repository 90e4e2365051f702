"""The nodes of a plan with no margins: close together near stops, where speed changes fastest."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....common.units import Floats
from ....scenarios.nominal.track import Track
from .node_layout import LegNodes

# A change of limit this close to another node shares it.
_SAME_PLACE_M = 0.5
_LEAST_INTERVALS = 4


@dataclass(frozen=True, slots=True)
class Spacing:
    """Intervals grow from `first_m` by `growth` per metre from the nearest stop, to `longest_m`."""

    first_m: float
    growth: float
    longest_m: float
    sign_stride: int = 1
    """Only one change of limit in this many has a node. An interval keeps its lowest limit."""

    shortest_s = least_dwell_s = 0.005
    start_s = stop_s = 0.0
    follows_the_train = False

    def coarser(self, factor: float, sign_stride: int = 1) -> "Spacing":
        first_m, longest_m = factor * self.first_m, factor * self.longest_m
        return Spacing(first_m, factor * self.growth, longest_m, sign_stride)

    def leg(self, track: Track, from_m: float, to_m: float, points_m: Sequence[float]) -> LegNodes:
        signs_m = between(track.limit_starts_m, from_m, to_m)
        marks_m = sorted([*signs_m[:: self.sign_stride], *between(points_m, from_m, to_m)])
        nodes_m = self.nodes_m(from_m, to_m, marks_m)
        limits = np.array([track.limit_mps(s) for s in nodes_m[:-1] + np.diff(nodes_m) / 2])
        if self.sign_stride > 1:
            changes_m = np.union1d(nodes_m, signs_m)
            lowest = [track.limit_mps(s) for s in changes_m[:-1] + np.diff(changes_m) / 2]
            limits = np.minimum.reduceat(lowest, np.searchsorted(changes_m, nodes_m[:-1]))
        ceilings = np.minimum(np.r_[0, limits], np.r_[limits, 0])
        return LegNodes(nodes_m, ceilings, np.full(len(nodes_m), True))

    def nodes_m(self, start_m: float, end_m: float, marks_m: Sequence[float] = ()) -> Floats:
        """Positions from one stop to the next, both included, with a node on each mark between."""
        length = end_m - start_m
        total = 2 * self._intervals(length / 2)
        density = max(1.0, _LEAST_INTERVALS / total)

        def count(position_m: float) -> float:
            if position_m - start_m <= length / 2:
                return self._intervals(position_m - start_m)
            return total - self._intervals(end_m - position_m)

        fixed = [start_m]
        for mark in marks_m:
            if fixed[-1] + _SAME_PLACE_M < mark < end_m - _SAME_PLACE_M:
                fixed.append(mark)
        nodes = [np.array([start_m])]
        for left, right in pairwise([*fixed, end_m]):
            pieces = max(round((count(right) - count(left)) * density), 1)
            counts = np.linspace(count(left), count(right), pieces + 1)[1:-1]
            from_stop = self._distance_m(np.minimum(counts, total - counts))
            inner = np.where(counts <= total / 2, start_m + from_stop, end_m - from_stop)
            nodes.append(np.append(inner, right))
        return np.concatenate(nodes)

    @property
    def _ramp_m(self) -> float:
        return (self.longest_m - self.first_m) / self.growth

    def _intervals(self, distance_m: float) -> float:
        """How many intervals lie within this distance of a stop."""
        ramp_m = min(distance_m, self._ramp_m)
        growing = math.log1p(self.growth * ramp_m / self.first_m) / self.growth
        return growing + (distance_m - ramp_m) / self.longest_m

    def _distance_m(self, intervals: Floats) -> Floats:
        growing = np.minimum(intervals, self._intervals(self._ramp_m))
        ramp_m = self.first_m * np.expm1(self.growth * growing) / self.growth
        distance: Floats = ramp_m + (intervals - growing) * self.longest_m
        return distance


def between(rising_m: Sequence[float], from_m: float, to_m: float) -> Sequence[float]:
    """Both ends are left out."""
    return rising_m[bisect_right(rising_m, from_m) : bisect_left(rising_m, to_m)]
