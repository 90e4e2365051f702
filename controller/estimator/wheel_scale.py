"""The odometer's scale, learnt from one balise to the next."""

from math import sqrt

UNCALIBRATED_SHARE = 0.02
"""Assumed: before the first balise, a wheel is within this share of its nominal size."""
SCALE_ERROR = 0.002
"""An error of scale this small is covered by the speed limits' own margin."""

# The bound allows for a badly set odometer.
_BOUND = 0.25
_WEAR_VARIANCE = 2e-4**2


class WheelScale:
    """A scalar Kalman filter."""

    def __init__(self) -> None:
        self.scale = 1.0
        """Distance read over distance run."""
        self.doubt = UNCALIBRATED_SHARE
        """The share by which speeds and distances may still be short."""
        self._variance = UNCALIBRATED_SHARE**2

    def learn(self, error_m: float, run_m: float, deviation_m: float) -> float:
        """Take the error that built up over a run. Gives the new scale over the old."""
        if run_m <= 0 or abs(error_m) > _BOUND * run_m:
            return 1.0
        gain = self._variance / (self._variance + (deviation_m / run_m) ** 2)
        change = 1 + gain * error_m / run_m
        self.scale *= change
        self._variance = (1 - gain) * self._variance + _WEAR_VARIANCE
        self.doubt = min(max(2 * sqrt(self._variance) - SCALE_ERROR, 0.0), UNCALIBRATED_SHARE)
        return change
