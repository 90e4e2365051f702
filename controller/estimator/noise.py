"""The noise that the sensors are assumed to have, and the noise that they turn out to have."""

from math import pi, sqrt

from ..._moves import keep_old_names

keep_old_names(__name__)

# Standard deviations of healthy sensors, all assumed.
POSITION_M = 0.1
SPEED_MPS = 0.02
RATING_SHARE = 0.002
SOC = 0.0005
TEMPERATURE_K = 0.05
TANK_KG = 0.05

GATE = 5.5
"""A residual of this many deviations is a fault. Noise gives one in 26 million samples."""
WORST_FACTOR = 3.0
"""Noise is taken to be this much above the assumed level until it has been measured."""

_DEVIATION_PER_MEAN_SIZE = sqrt(pi / 2)
_PRIOR_SAMPLES = 8
_MEMORY_SAMPLES = 300


class NoiseEstimate:
    """The deviation of a residual. It is never taken to be below the assumed one."""

    __slots__ = ("_assumed", "_measured", "_samples", "deviation")

    def __init__(self, assumed: float) -> None:
        self._assumed = assumed
        self._samples = _PRIOR_SAMPLES
        self.deviation = self._measured = WORST_FACTOR * assumed

    @property
    def is_settled(self) -> bool:
        return self._samples > _MEMORY_SAMPLES / 5

    def add(self, residual: float) -> None:
        if self._samples < _MEMORY_SAMPLES:
            self._samples += 1
        size, most = abs(residual) * _DEVIATION_PER_MEAN_SIZE, GATE * self.deviation
        self._measured += ((size if size < most else most) - self._measured) / self._samples
        self.deviation = self._measured if self._measured > self._assumed else self._assumed
