"""Where the controller's nodes lie: wherever the speed, the limit or the gradient changes."""

from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ....common.units import GRAVITY_MPS2, Floats
from ....scenarios.nominal.track import Track
from ...envelope.braking_curves import BrakingCurves
from ...envelope.flat_out_profile import flat_out_speeds
from ...envelope.limits import Limits
from ...envelope.margins import Margins
from .graded import between
from .node_layout import LegNodes

USUAL_M = 200.0
"""The longest interval for which the figures below hold. They scale with it."""

# A stage has one acceleration, so a change of force within it costs time, in proportion to its
# duration squared over its speed. Where the speed changes, a stage lasts this long.
_STAGE_S, _STAGE_S_PER_MPS = 1.0, 0.1
_SHORTEST_M = 2.0
# At a limit or a balancing speed, stages grow by this much for each metre, to this duration.
_GROWTH, _STEADY_S, _STEADY_MPS2 = 0.7, 60.0, 0.005
# A stage follows the gradient closely enough to keep its speed right within this.
_SPEED_ERROR_MPS = 0.1
_SLOW_MPS = 5.0
# A mark this close to another shares its node.
_SAME_PLACE_M, _SAME_PLACE_S = 0.3, 0.25
_LEAST_INTERVALS = 4
_ROUNDING = 1e-6


class CurveLayout:
    """The layout of a plan that keeps the controller's margins."""

    shortest_s = 0.2  # a QP model needs this much
    follows_the_train = True

    def __init__(self, margins: Margins, longest_m: float, coarse_m: float | None = None) -> None:
        """`coarse_m` is the longest interval far ahead."""
        self.margins, self.longest_m, self._coarse_m = margins, longest_m, coarse_m
        self._legs: dict[float, tuple[Limits, LegNodes]] = {}

    @property
    def least_dwell_s(self) -> float:
        return self.margins.release_s

    @property
    def start_s(self) -> float:
        return self.margins.train.motor.lag_s

    @property
    def stop_s(self) -> float:
        return self.margins.stop_s

    def leg(self, track: Track, from_m: float, to_m: float, points_m: Sequence[float]) -> LegNodes:
        """When `margins` are replaced, only the legs that differ are laid out again."""
        limits = self.margins.limits.between(from_m, to_m, self.margins.train)
        if to_m not in self._legs or self._legs[to_m][0] != limits:
            self._legs[to_m] = limits, self._laid_out(from_m, to_m, between(points_m, from_m, to_m))
        return self._legs[to_m][1]

    def _laid_out(self, from_m: float, to_m: float, points_m: Sequence[float]) -> LegNodes:
        run = _FlatOutRun(self.margins, from_m, to_m)
        nodes_m = run.nodes_m(self.longest_m, points_m)
        coarse = np.full(len(nodes_m), self._coarse_m is None)
        if self._coarse_m:
            wanted = np.interp(
                run.nodes_m(self._coarse_m, points_m), nodes_m, np.arange(len(nodes_m))
            )
            coarse[np.rint(wanted).astype(int)] = True
        return LegNodes(nodes_m, np.r_[0.0, run.curves.speeds_mps(nodes_m[1:-1]), 0.0], coarse)


class _FlatOutRun:
    """The nodes of one leg at any fineness, from its flat-out run under the braking curves."""

    def __init__(self, margins: Margins, from_m: float, to_m: float) -> None:
        self._margins = margins
        self.curves = curves = BrakingCurves(margins, from_m, to_m, planned=True)
        inside = (curves.positions_m > from_m) & (curves.positions_m < to_m - _ROUNDING)
        self._positions = np.r_[from_m, curves.positions_m[inside], to_m]
        self._ceilings = np.r_[0.0, np.sqrt(curves.squares[inside]), 0.0]
        self._speeds = flat_out_speeds(
            margins.train, margins.track, self._positions, self._ceilings
        )

    def nodes_m(self, longest_m: float, marks_m: Sequence[float] = ()) -> Floats:
        """Both ends included, with a node on each mark, all of which lie between."""
        positions, scale = self._positions, longest_m / USUAL_M
        speeds = (self._speeds[1:] + self._speeds[:-1]) / 2
        changing_m = speeds * (_STAGE_S + _STAGE_S_PER_MPS * speeds) + _GROWTH * self._into_steady_m
        intervals_m = scale * np.clip(
            np.minimum(changing_m, speeds * _STEADY_S), _SHORTEST_M, USUAL_M
        )
        counts = np.r_[0.0, np.cumsum(np.diff(positions) / intervals_m)]
        counts *= max(1.0, _LEAST_INTERVALS / counts[-1])

        fixed = self._joined(positions[[0, -1]], marks_m, 0.0)
        fixed = self._joined(fixed, [*self._corners_m, *self._steady_ends_m], 0.0)
        fixed = self._joined(fixed, self._onsets_m, 4 * scale * _SAME_PLACE_S)
        fixed = self._joined(fixed, self._bends_m(fixed, scale**2), 4 * scale * _SAME_PLACE_S)
        nodes = [fixed[:1]]
        for right_m, (left, right) in zip(
            fixed[1:], pairwise(np.interp(fixed, positions, counts)), strict=True
        ):
            inner = np.linspace(left, right, max(int(right - left + 0.7), 1) + 1)[1:-1]
            nodes.append(np.append(np.interp(inner, counts, positions), right_m))
        return np.concatenate(nodes)

    @cached_property
    def _level(self) -> NDArray[np.bool_]:
        """Whether the ceiling is the same at both ends of each interval."""
        level: NDArray[np.bool_] = np.abs(np.diff(self._ceilings)) < _ROUNDING
        return level

    @cached_property
    def _steady(self) -> NDArray[np.bool_]:
        reached = self._speeds > self._ceilings - _ROUNDING
        steady: NDArray[np.bool_] = self._level & reached[1:] & reached[:-1]
        return steady

    @cached_property
    def _corners_m(self) -> list[float]:
        """Both ends of each limit that is lower than its neighbours, the lowest first."""
        change, level = np.diff(self._ceilings), self._level
        ends = (change[1:] > 0) & ~level[1:] & (level[:-1] | (change[:-1] < 0))
        starts = (change[:-1] < 0) & ~level[:-1] & level[1:]
        corners = np.flatnonzero(starts | ends) + 1
        found: list[float] = self._positions[corners[np.argsort(self._ceilings[corners])]].tolist()
        return found

    @cached_property
    def _steady_ends_m(self) -> list[float]:
        found: list[float] = self._positions[1:-1][self._steady[:-1] != self._steady[1:]].tolist()
        return found

    @cached_property
    def _into_steady_m(self) -> Floats:
        """How far each interval is from the nearest in which the speed changes."""
        middles_m = (self._positions[1:] + self._positions[:-1]) / 2
        steady = np.abs(np.diff(self._speeds**2)) < 2 * _STEADY_MPS2 * np.diff(self._positions)
        behind_m = np.maximum.accumulate(np.where(steady, -np.inf, middles_m))
        ahead_m = np.minimum.accumulate(np.where(steady, np.inf, middles_m)[::-1])[::-1]
        nearest_m: Floats = np.minimum(middles_m - behind_m, ahead_m - middles_m)
        return nearest_m

    @cached_property
    def _onsets_m(self) -> list[float]:
        """Where the flat-out run meets a braking curve."""
        reached = self._speeds > self._ceilings - _ROUNDING
        found: list[float] = self._positions[1:][reached[1:] & ~reached[:-1]].tolist()
        return found

    def _bends_m(self, fixed_m: Floats, scale: float) -> list[float]:
        """The changes of gradient that matter, the greatest first, by Douglas and Peucker."""
        positions = self._positions
        heights = self._margins.track.equivalent_height_m(positions)
        allowed_m = scale * _SPEED_ERROR_MPS * np.maximum(self._speeds, _SLOW_MPS) / GRAVITY_MPS2
        spans, bends_m = list(pairwise(np.searchsorted(positions, fixed_m).tolist())), []
        for first, last in spans:
            if last - first > 1:
                part, ends = slice(first, last), [first, last]
                chord = np.interp(positions[part], positions[ends], heights[ends])
                errors = np.abs(heights[part] - chord) / allowed_m[part]
                if errors[worst := int(np.argmax(errors))] > 1:
                    bends_m.append(float(positions[first + worst]))
                    spans += [(first, first + worst), (first + worst, last)]
        return bends_m

    def _joined(self, nodes_m: Floats, marks_m: Sequence[float], apart_s: float) -> Floats:
        """With each mark in turn that is far enough from the nodes so far."""
        speeds = np.interp(marks_m, self._positions, self._speeds).tolist()
        joined: list[float] = nodes_m.tolist()
        for mark_m, speed_mps in zip(marks_m, speeds, strict=True):
            at = bisect_left(joined, mark_m, 1, len(joined) - 1)
            away_m = min(mark_m - joined[at - 1], joined[at] - mark_m)
            if away_m > max(_SAME_PLACE_M, apart_s * speed_mps):
                joined.insert(at, mark_m)
        return np.array(joined)
