"""The route as a train of some length feels it, in SI."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from ...common.units import KMH, Floats
from .lookup_tables import interpolate
from .route import Route
from .train import Train

# A profile is extended this far past both ends, for the rear of the train and for overruns.
_OVERHANG_M = 100_000.0


class Profile:
    """Values joined by straight lines, such as heights. Positions are those of the front."""

    def __init__(self, positions_m: Floats, values: Floats, train_m: float) -> None:
        self._train_m = train_m
        slopes = np.diff(values) / np.diff(positions_m)
        self._positions = np.r_[-_OVERHANG_M, positions_m, positions_m[-1] + _OVERHANG_M]
        self._values = np.r_[
            values[0] - slopes[0] * _OVERHANG_M, values, values[-1] + slopes[-1] * _OVERHANG_M
        ]
        self._slopes = np.r_[slopes[0], slopes, slopes[-1], slopes[-1]]
        strips = np.diff(self._positions) * (self._values[1:] + self._values[:-1]) / 2
        self._areas = np.r_[0.0, np.cumsum(strips)]
        # Lists, because the plant and the tracker look up one position at a time.
        self._position_list: list[float] = self._positions.tolist()
        self._value_list: list[float] = self._values.tolist()
        self._piece = (inf, inf, 0.0, 0.0)
        """Where `mean_slope` was last read: from, to, its value at the first, and its rise."""

    @property
    def bends_m(self) -> Floats:
        bends: Floats = self._positions[1:-1]
        return bends

    def at(self, position_m: float) -> float:
        return interpolate(position_m, self._position_list, self._value_list)

    def mean_slope(self, position_m: float) -> float:
        """Under the whole train."""
        from_m, to_m, slope, rise = self._piece
        if not from_m <= position_m < to_m:
            from_m, to_m, slope, rise = self._piece = self._piece_at(position_m)
        return slope + rise * (position_m - from_m)

    def _piece_at(self, position_m: float) -> tuple[float, float, float, float]:
        """The mean slope is linear until the front or the rear passes a bend."""
        bends, train_m = self._position_list, self._train_m
        front = bisect_right(bends, position_m, 1, len(bends) - 1)
        rear = bisect_right(bends, position_m - train_m, 1, len(bends) - 1)
        from_m = max(bends[front - 1], bends[rear - 1] + train_m)
        to_m = min(bends[front], bends[rear] + train_m)
        ahead, behind = float(self._slopes[front - 1]), float(self._slopes[rear - 1])
        if front == rear:
            return from_m, to_m, ahead, 0.0
        slope = (self.at(from_m) - self.at(from_m - train_m)) / train_m
        return from_m, to_m, slope, (ahead - behind) / train_m

    def mean(self, positions_m: Floats) -> Floats:
        """Under the whole train. Its slope is `mean_slope`."""
        if self._train_m == 0:
            return np.interp(positions_m, self._positions, self._values)
        return (self._area(positions_m) - self._area(positions_m - self._train_m)) / self._train_m

    def _area(self, positions_m: Floats) -> Floats:
        i = self._positions.searchsorted(positions_m, "right") - 1
        run = positions_m - self._positions[i]
        area: Floats = self._areas[i] + run * (self._values[i] + self._slopes[i] * run / 2)
        return area


_TRANSITION_PIECES = 4

_Piece = tuple[float, float, float]
"""From, to, and a value that holds between."""


class Restriction(NamedTuple):
    """A temporary speed limit. Like any other, it holds until the rear has cleared it."""

    from_m: float
    to_m: float
    limit_mps: float


class Track:
    """Gradient, curves, tunnels and speed limit by the position of the train's front."""

    def __init__(
        self, route: Route, train: Train, restrictions: Sequence[Restriction] = ()
    ) -> None:
        self.length_m = route.length_m
        self._train_m = train.length_m
        positions = np.array([point.position_m for point in route.points])
        heights = np.array([point.height_m for point in route.points])
        self._terrain = Profile(positions, heights, train.length_m)
        self._curves = _built_up(_curve_pieces(route), route, train)
        drags = [
            (x.from_m, x.to_m, train.tunnel_ns2_per_m2(x.cross_section_m2)) for x in route.tunnels
        ]
        self._tunnels = _built_up(drags, route, train)
        self.is_open_and_straight = not (self._curves or self._tunnels)
        self.limit_starts_m, self.limits_mps = _limits_for_whole_train(route, train)
        for restriction in restrictions:
            self._restrict(restriction)

    @property
    def bends_m(self) -> Floats:
        """Positions at which the route's gradient may change."""
        return self._terrain.bends_m

    def height_m(self, position_m: float) -> float:
        """Height of the rail under the front."""
        return self._terrain.at(position_m)

    def gradient(self, position_m: float) -> float:
        """Mean rise per metre under the train."""
        return self._terrain.mean_slope(position_m)

    def centre_height_m(self, positions_m: Floats) -> Floats:
        """Mean height of the train, of which `gradient` is the slope."""
        return self._terrain.mean(positions_m)

    def curve_resistance(self, position_m: float) -> float:
        """Force per weight."""
        return self._curves.mean_slope(position_m) if self._curves else 0.0

    def equivalent_gradient(self, position_m: float) -> float:
        """The gradient that would resist as the true one and the curves do together."""
        gradient = self._terrain.mean_slope(position_m)
        return gradient + self._curves.mean_slope(position_m) if self._curves else gradient

    def equivalent_height_m(self, positions_m: Floats) -> Floats:
        """That of which `equivalent_gradient` is the slope."""
        heights_m = self._terrain.mean(positions_m)
        return heights_m + self._curves.mean(positions_m) if self._curves else heights_m

    def tunnel_ns2_per_m2(self, position_m: float) -> float:
        """What tunnels add to the resistance per speed squared."""
        return self._tunnels.mean_slope(position_m) if self._tunnels else 0.0

    def tunnel_work(self, positions_m: Floats) -> Floats:
        """The same, integrated from each position to the next."""
        if not self._tunnels:
            return np.zeros(len(positions_m) - 1)
        return np.diff(self._tunnels.mean(positions_m))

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


def _curve_pieces(route: Route) -> list[_Piece]:
    """A transition is cut into pieces of constant resistance."""
    pieces = []
    for curve in route.curves:
        count = 1 if curve.end_curvature_per_km is None else _TRANSITION_PIECES
        for from_m, to_m in pairwise(np.linspace(curve.from_m, curve.to_m, count + 1).tolist()):
            pieces.append((from_m, to_m, curve.resistance_at((from_m + to_m) / 2)))
    return pieces


def _built_up(pieces: Sequence[_Piece], route: Route, train: Train) -> Profile | None:
    """The profile that has each piece's slope, and is level elsewhere."""
    if not pieces:
        return None
    starts, ends, slopes = np.array(pieces).T
    positions = np.unique(np.r_[0.0, starts, ends, route.length_m])
    changes = np.zeros(len(positions))
    np.add.at(changes, np.searchsorted(positions, starts), slopes)
    np.add.at(changes, np.searchsorted(positions, ends), -slopes)
    values = np.r_[0.0, np.cumsum(np.cumsum(changes)[:-1] * np.diff(positions))]
    return Profile(positions, values, train.length_m)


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
