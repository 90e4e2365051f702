"""Holds back a train that would reach a passing point before its time."""

from collections.abc import Sequence
from math import inf

from ...scenarios.nominal.timetable import PassingPoint
from ..estimator import Estimate

# Gentler braking than this is left to the strategy, which may be about to slow down anyway.
_NOTICEABLE_MPS2 = 0.05
# Until the time comes, the train aims to stay this far short.
_SHORT_M = 3.0


class Windows:
    """A plan can be early without knowing it, where its relaxation of time is slack."""

    def __init__(self, points: Sequence[PassingPoint]) -> None:
        self._gates = [(point.position_m, point.earliest_s) for point in points if point.earliest_s]
        self._last_opens_s = max((opens_s for _, opens_s in self._gates), default=-inf)

    def has_one_shut(self, time_s: float) -> bool:
        return time_s < self._last_opens_s

    def most_acceleration(self, now: Estimate, stop_m: float) -> float:
        """The steady acceleration that reaches the next shut gate as it opens, if it is braking."""
        most, speed_mps = inf, now.speed_mps
        for position_m, opens_s in self._gates:
            left_s = opens_s - now.reading.time_s
            if left_s <= 0 or not now.position_m < position_m < stop_m:
                continue
            left_m = max(position_m - now.position_m - _SHORT_M, 0.01)
            if speed_mps * left_s > 2 * left_m:  # it has to stand and wait
                needed = speed_mps**2 / (2 * left_m)
            else:
                needed = 2 * (speed_mps * left_s - left_m) / left_s**2
            if needed > _NOTICEABLE_MPS2 or left_m < _SHORT_M:
                most = min(most, -needed)
        return most
