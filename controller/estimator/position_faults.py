"""Screens the position reading, against the speed and against the balises."""

from math import isfinite, sqrt

from ...signals import Measurement
from ..log import Log
from . import noise
from .sensor_trust import NOT_POSSIBLE, STUCK, SensorTrust

# Below this run in a cycle, a position that repeats is taken for a train at rest.
_CREEP_M = 0.03


class PositionFaultDetector:
    """A reading that has jumped still measures distance, so it is used less its `offset_m`."""

    def __init__(self, first: Measurement, start_m: float, log: Log) -> None:
        self.trust = SensorTrust("position", log)
        self.offset_m = 0.0
        self.excess_m: float | None = None
        """How far the reading outran the speed in this cycle, if that can be told."""
        self.deviation_m = noise.WORST_FACTOR * noise.POSITION_M
        self._steps = noise.NoiseEstimate(sqrt(2) * noise.POSITION_M)
        self._last_m = first.position_m
        self._last_excess_m = 0.0
        self._blind = False
        self._follows_on = True
        if not isfinite(first.position_m):
            self._lose(first.position_m, NOT_POSSIBLE)
        elif abs(first.position_m - start_m) > noise.GATE * self.deviation_m:
            self._shift(first.position_m, start_m, "it is not where the train starts")

    def screen(
        self, position_m: float, expected_m: float, run_m: float, doubt_m: float
    ) -> float | None:
        """The position, or None if there is no news of it.

        The train should have covered `run_m` since the last reading, give or take `doubt_m`.
        """
        last_m, follows_on = self._last_m, self._follows_on
        self._last_m, self._follows_on, self.excess_m = position_m, False, None
        if not isfinite(position_m):
            self._lose(position_m, NOT_POSSIBLE)
            return None
        gate_m = noise.GATE * self._steps.deviation + doubt_m
        if position_m == last_m:
            if abs(position_m - self.offset_m - expected_m) > gate_m:
                self._lose(position_m, STUCK)
            if self._blind or run_m > _CREEP_M:
                return None
        else:
            excess_m = position_m - (last_m + run_m if follows_on else expected_m + self.offset_m)
            if abs(excess_m) > gate_m:
                if position_m == 0:
                    self._lose(position_m, "it dropped to zero")
                    return None
                self._shift(position_m, expected_m, f"it jumped by {excess_m:+.1f} m")
            elif follows_on:
                self.excess_m = excess_m
                # A second difference, so that a false speed is not mistaken for noise.
                self._steps.add((excess_m - self._last_excess_m) / sqrt(3))
                self._last_excess_m = excess_m
                self.deviation_m = self._steps.deviation / sqrt(2)
            self._blind = False
            if self.excess_m is None and abs(self.offset_m) < gate_m:
                self.offset_m = 0.0
                self.trust.restore()
        self._follows_on = True
        return position_m - self.offset_m

    def at_balise(self, reading: Measurement, run_m: float, expected_m: float) -> float | None:
        """The reading, if it lies within the last cycle's run beyond the balise."""
        position_m, live = reading.position_m, reading.position_m != self._last_m
        self._last_m, self.excess_m = position_m, None
        self._follows_on = live and isfinite(position_m)
        if not self._follows_on:
            self._lose(position_m, NOT_POSSIBLE if live else STUCK)
            return None
        self._blind = False
        miss_m = position_m - reading.balise_m - run_m / 2
        if abs(miss_m) < run_m / 2 + noise.GATE * self.deviation_m:
            self.offset_m = 0.0
            self.trust.restore()
            return position_m
        self._shift(position_m, expected_m, f"it is {miss_m:+.1f} m out at a balise")
        return None

    def _shift(self, position_m: float, expected_m: float, why: str) -> None:
        self.offset_m = position_m - expected_m
        self.trust.reject(position_m, why)

    def _lose(self, position_m: float, why: str) -> None:
        self._blind, self.offset_m = True, 0.0
        self.trust.reject(position_m, why)
