"""Ride comfort: the jerk that a passenger feels."""

from math import sqrt

from ..signals import CYCLE_S


class RideComfort:
    """Jerk as the second difference of the true speed, taken once a cycle while moving.

    The instant of coming to rest is left out: the deceleration of a rigid train ends in a step.
    """

    __slots__ = ("_count", "_earlier_mps", "_last_mps", "_peak", "_squares")

    def __init__(self, speed_mps: float) -> None:
        # At speed, the acceleration before the start is unknown.
        self._earlier_mps = None if speed_mps else 0.0
        self._last_mps = speed_mps
        self._count = 0
        self._peak = self._squares = 0.0

    @property
    def max_jerk_mps3(self) -> float:
        return sqrt(self._peak) / CYCLE_S**2

    @property
    def rms_jerk_mps3(self) -> float:
        return sqrt(self._squares / max(self._count, 1)) / CYCLE_S**2

    def record(self, speed_mps: float) -> None:
        earlier_mps, last_mps = self._earlier_mps, self._last_mps
        if speed_mps and earlier_mps is not None:
            bend = speed_mps - 2.0 * last_mps + earlier_mps
            square = bend * bend
            self._count += 1
            self._squares += square
            if square > self._peak:
                self._peak = square
        self._earlier_mps = last_mps if speed_mps else 0.0
        self._last_mps = speed_mps
