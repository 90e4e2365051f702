"""The odometer: it counts turns of a wheel, and is set right at each balise."""

from bisect import bisect_right
from math import inf

import numpy as np

from ..scenarios.scenario import Scenario
from .motion import Motion

_BEFORE_STOP_M = (300.0, 60.0, 15.0)  # assumed


class Odometer:
    """Position and speed as a wheel of the wrong size gives them, before noise."""

    __slots__ = ("_balises_m", "_drift", "_motion", "_next_m", "balise_m")

    def __init__(self, scenario: Scenario, motion: Motion) -> None:
        regular = np.arange(0.0, scenario.route.length_m, scenario.plant.balise_spacing_m).tolist()
        near_stops = [s.position_m - gap_m for s in scenario.stops for gap_m in _BEFORE_STOP_M]
        self._balises_m: list[float] = sorted({motion.position_m, *regular, *near_stops, inf})
        self._drift = scenario.plant.odometry_drift
        self._motion = motion
        self._next_m = self.balise_m = motion.position_m

    def position_m(self) -> float:
        position_m = self._motion.position_m
        if position_m >= self._next_m:
            ahead = bisect_right(self._balises_m, position_m)
            self.balise_m, self._next_m = self._balises_m[ahead - 1 : ahead + 1]
        return position_m + self._drift * (position_m - self.balise_m)

    def speed_mps(self) -> float:
        return self._motion.speed_mps * (1 + self._drift)
