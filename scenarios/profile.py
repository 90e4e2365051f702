"""A quantity that builds up along the line, as a train of some length feels it."""

from bisect import bisect_right

import numpy as np

from .maps import interpolate
from .units import Floats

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

    @property
    def bends_m(self) -> Floats:
        bends: Floats = self._positions[1:-1]
        return bends

    def at(self, position_m: float) -> float:
        return interpolate(position_m, self._position_list, self._value_list)

    def mean_slope(self, position_m: float) -> float:
        """Under the whole train."""
        if self._train_m == 0:
            return float(self._slopes[bisect_right(self._position_list, position_m) - 1])
        return (self.at(position_m) - self.at(position_m - self._train_m)) / self._train_m

    def mean(self, positions_m: Floats) -> Floats:
        """Under the whole train. Its slope is `mean_slope`."""
        if self._train_m == 0:
            return np.interp(positions_m, self._positions, self._values)
        return (self._area(positions_m) - self._area(positions_m - self._train_m)) / self._train_m

    def _area(self, positions_m: Floats) -> Floats:
        i = np.searchsorted(self._positions, positions_m, side="right") - 1
        run = positions_m - self._positions[i]
        area: Floats = self._areas[i] + run * (self._values[i] + self._slopes[i] * run / 2)
        return area
