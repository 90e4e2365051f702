"""What physics allows after a sudden order to slow down."""

from copy import copy

from ..scenarios.train import Train
from ..signals import CYCLE_S
from .brake import Brake
from .motion import Motion

REACTION_S = 1.5
"""The time that a controller is allowed to act on an announcement. Assumed."""


class Envelope:
    """A twin of the train that gives the full friction brake as late as is allowed.

    Until the reaction time and the brake's delay and lag have passed, it gains speed as the train
    did at the announcement. It has the true mass, adhesion, gradient and wind.
    """

    def __init__(self, train: Train, motion: Motion, brake: Brake) -> None:
        self._motion = motion
        self._brake = brake
        self._age_s = 0.0
        self._braking_from_s = REACTION_S + train.brake_delay_s + train.brake_lag_s
        self._gain_mps2 = max(motion.acceleration_mps2, 0.0)
        self.position_m = motion.position_m
        self.speed_mps = motion.speed_mps

    @property
    def braking(self) -> bool:
        return self._age_s >= self._braking_from_s

    def advance(self, step_s: float) -> None:
        motion, speed_mps = self._motion, self.speed_mps
        if not self.braking:
            # Commands that were already on their way may do more than was foreseen.
            excused_mps = motion.speed_mps if self._age_s < REACTION_S else 0.0
            self.speed_mps = max(speed_mps + self._gain_mps2 * step_s, excused_mps)
        elif speed_mps:
            slowing = motion.deceleration_mps2(self._brake.greatest_n, self.position_m, speed_mps)
            self.speed_mps = max(speed_mps - slowing * step_s, 0.0)
        self.position_m += (speed_mps + self.speed_mps) / 2 * step_s
        self._age_s += step_s

    def overruns(self, position_m: float) -> bool:
        """Whether it comes to rest beyond `position_m`, if conditions stay as they are."""
        twin = copy(self)
        while twin.position_m <= position_m and (twin.speed_mps or not twin.braking):
            twin.advance(CYCLE_S)
        return twin.position_m > position_m
