"""The route as a train of some length feels it, in SI."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .maps import interpolate
from .route import Route
from .train import Train
from .units import KMH, Floats

# Heights are extended this far past both ends, for the rear of the train and for overruns.
_OVERHANG_M = 100_000.0


class Restriction(NamedTuple):
    """A temporary speed limit. Like any other, it holds until the rear has cleared it."""

    from_m: float
    to_m: float
    limit_mps: float


class Track:
    """Gradient and speed limit by the position of the train's front."""

    def __init__(
        self, route: Route, train: Train, restrictions: Sequence[Restriction] = ()
    ) -> None:
        self.length_m = route.length_m
        self._train_m = train.length_m
        positions = np.array([point.position_m for point in route.points])
        heights = np.array([point.height_m for point in route.points])
        slopes = np.diff(heights) / np.diff(positions)
        self._positions = np.r_[-_OVERHANG_M, positions, positions[-1] + _OVERHANG_M]
        self._heights = np.r_[
            heights[0] - slopes[0] * _OVERHANG_M, heights, heights[-1] + slopes[-1] * _OVERHANG_M
        ]
        self._slopes = np.r_[slopes[0], slopes, slopes[-1], slopes[-1]]
        strips = np.diff(self._positions) * (self._heights[1:] + self._heights[:-1]) / 2
        self._areas = np.r_[0.0, np.cumsum(strips)]
        # Lists, because the plant and the tracker look up one position at a time.
        self._position_list: list[float] = self._positions.tolist()
        self._height_list: list[float] = self._heights.tolist()
        self.limit_starts_m, self.limits_mps = _limits_for_whole_train(route, train)
        for restriction in restrictions:
            self._restrict(restriction)

    @property
    def bends_m(self) -> Floats:
        """Positions at which the route's gradient may change."""
        bends: Floats = self._positions[1:-1]
        return bends

    def height_m(self, position_m: float) -> float:
        """Height of the rail under the front."""
        return interpolate(position_m, self._position_list, self._height_list)

    def gradient(self, position_m: float) -> float:
        """Mean rise per metre under the train."""
        if self._train_m == 0:
            return float(self._slopes[bisect_right(self._position_list, position_m) - 1])
        rise_m = self.height_m(position_m) - self.height_m(position_m - self._train_m)
        return rise_m / self._train_m

    def centre_height_m(self, positions_m: Floats) -> Floats:
        """Mean height of the train, of which `gradient` is the slope."""
        if self._train_m == 0:
            return np.interp(positions_m, self._positions, self._heights)
        return (self._area(positions_m) - self._area(positions_m - self._train_m)) / self._train_m

    def limit_mps(self, position_m: float) -> float:
        """The lowest limit anywhere under the train."""
        return self.limits_mps[bisect_right(self.limit_starts_m, position_m, 1) - 1]

    def _restrict(self, restriction: Restriction) -> None:
        from_m, to_m = max(restriction.from_m, 0.0), restriction.to_m + self._train_m
        starts: list[float] = []
        limits: list[float] = []
        for start in sorted({*self.limit_starts_m, from_m, max(to_m, 0.0)}):
            limit = self.limit_mps(start)
            if from_m <= start < to_m:
                limit = min(limit, restriction.limit_mps)
            if start < self.length_m and (not limits or limit != limits[-1]):
                starts.append(start)
                limits.append(limit)
        self.limit_starts_m, self.limits_mps = starts, limits

    def _area(self, positions_m: Floats) -> Floats:
        i = np.searchsorted(self._positions, positions_m, side="right") - 1
        run = positions_m - self._positions[i]
        area: Floats = self._areas[i] + run * (self._heights[i] + self._slopes[i] * run / 2)
        return area


def _limits_for_whole_train(route: Route, train: Train) -> tuple[list[float], list[float]]:
    """Where each limit starts for the front, given that it holds until the rear has cleared it."""
    posted = {0.0: route.speed_limit_kmh or train.max_speed_kmh}
    posted |= {p.position_m: p.speed_limit_kmh for p in route.points[:-1] if p.speed_limit_kmh}
    signs, values = list(posted), list(posted.values())
    cleared = [sign + train.length_m for sign in signs]
    starts: list[float] = []
    limits: list[float] = []
    for start in sorted({*signs, *cleared}):
        rear, front = bisect_right(cleared, start, 1) - 1, bisect_right(signs, start)
        limit = min(train.max_speed_kmh, *values[rear:front]) * KMH
        if start < route.length_m and (not limits or limit != limits[-1]):
            starts.append(start)
            limits.append(limit)
    return starts, limits
