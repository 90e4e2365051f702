"""The odometer's scale, learnt from one balise to the next."""

from math import sqrt

# Assumed: a wheel is within 2% of its nominal size. The bound allows for a badly set odometer.
_PRIOR_DEVIATION = 0.02
_BOUND = 0.25
_WEAR_VARIANCE = 2e-4**2
# The speed limits' own margin covers an error of scale this small.
_HARMLESS = 0.002


class Wheel:
    """A scalar Kalman filter."""

    def __init__(self) -> None:
        self.scale = 1.0
        """Distance read over distance run."""
        self.doubt = _PRIOR_DEVIATION
        """The share by which speeds and distances may still be short."""
        self._variance = _PRIOR_DEVIATION**2

    def learn(self, error_m: float, run_m: float, deviation_m: float) -> float:
        """Take the error that built up over a run. Gives the new scale over the old."""
        if run_m <= 0 or abs(error_m) > _BOUND * run_m:
            return 1.0
        gain = self._variance / (self._variance + (deviation_m / run_m) ** 2)
        change = 1 + gain * error_m / run_m
        self.scale *= change
        self._variance = (1 - gain) * self._variance + _WEAR_VARIANCE
        self.doubt = min(max(2 * sqrt(self._variance) - _HARMLESS, 0.0), _PRIOR_DEVIATION)
        return change
