"""The position controller for the last metres to the platform."""

from math import sqrt

from ..scenarios.train import Train
from .estimator import Estimate

_APPROACH_S = 8.0
_APPROACH_M = 3.0
_GAIN_PER_S = 0.7
_GENTLEST_MPS2 = 0.1
# The brake is never eased below this in the last moments, so the train cannot creep on.
_FINISH_MPS2 = 0.3


def is_final_approach(distance_m: float, speed_mps: float) -> bool:
    """Whether steady braking would reach the mark within a few seconds."""
    return distance_m < max(speed_mps * _APPROACH_S / 2, _APPROACH_M)


class Stopping:
    """Follows the parabola from where the final approach began to rest on the mark."""

    def __init__(self, train: Train) -> None:
        self._response_s = train.motor.delay_s + train.motor.lag_s
        self._deceleration: float | None = None

    def force_n(self, now: Estimate, stop_m: float) -> float | None:
        """The force to apply, or None while the train is not on its final approach."""
        ahead_s = self._response_s
        speed_mps = max(now.speed_mps + now.acceleration_mps2 * ahead_s, 0.0)
        left_m = stop_m - now.position_m - (now.speed_mps + speed_mps) / 2 * ahead_s
        if not is_final_approach(stop_m - now.position_m, now.speed_mps):
            self._deceleration = None
            return None
        if self._deceleration is None:
            self._deceleration = max(speed_mps**2 / (2 * max(left_m, 0.1)), _GENTLEST_MPS2)
        if left_m > 0:
            wanted_mps = sqrt(2 * self._deceleration * left_m)
            acceleration = -self._deceleration + _GAIN_PER_S * (wanted_mps - speed_mps)
        else:
            acceleration = -max(self._deceleration, _FINISH_MPS2) - 2 * _GAIN_PER_S * speed_mps
        return now.inertia_kg * acceleration + now.resistance_n
