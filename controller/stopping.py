"""The position controller for the last metres to the platform."""

from math import sqrt
from typing import NamedTuple

from ..scenarios.train import Train
from .estimator import Estimate

_APPROACH_S = 10.0
_APPROACH_M = 3.0
_GAIN_PER_S = 0.7
_GENTLEST_MPS2 = 0.1
# Below this speed little energy is left to recover, so a firm finish saves time almost for free.
_FINISH_MPS = 2.2
# Past the mark the train brakes at least this hard, so that it cannot creep on.
_OVERRUN_MPS2 = 0.3


def is_final_approach(distance_m: float, speed_mps: float) -> bool:
    """Whether steady braking would reach the mark within a few seconds."""
    return distance_m < max(speed_mps * _APPROACH_S / 2, _APPROACH_M)


class _Curve(NamedTuple):
    """Braking at one rate, then at another over the last `finish_m`."""

    approach_mps2: float
    finish_mps2: float
    finish_m: float

    def speed_mps(self, left_m: float) -> float:
        finish_m = min(left_m, self.finish_m)
        return sqrt(2 * (self.finish_mps2 * finish_m + self.approach_mps2 * (left_m - finish_m)))


def _curve_through(left_m: float, speed_mps: float, firm_mps2: float) -> _Curve:
    steady = max(speed_mps**2 / (2 * max(left_m, 0.1)), _GENTLEST_MPS2)
    finish_m = _FINISH_MPS**2 / (2 * firm_mps2)
    if firm_mps2 / 2 < steady < firm_mps2 and left_m > 2 * finish_m:
        return _Curve(
            (steady * left_m - firm_mps2 * finish_m) / (left_m - finish_m), firm_mps2, finish_m
        )
    return _Curve(steady, steady, 0.0)


class Stopping:
    """Follows a curve from where the final approach began to rest on the mark."""

    def __init__(self, train: Train) -> None:
        self._motor_response_s = train.motor.delay_s + train.motor.lag_s
        self._brake_response_s = train.brake_delay_s + train.brake_lag_s
        self._curve: _Curve | None = None
        self._stop_m = 0.0

    def force_n(self, now: Estimate, stop_m: float, firm_mps2: float) -> float | None:
        """The force to apply, or None while the train is not on its final approach."""
        distance_m = stop_m - now.position_m
        if abs(stop_m - self._stop_m) > _APPROACH_M:
            self._stop_m, self._curve = stop_m, None
        if not is_final_approach(distance_m, now.speed_mps):
            self._curve = None
            return None
        motor_s = self._motor_response_s + now.reading.command_delay_s
        brake_s = self._brake_response_s + now.reading.command_delay_s
        speed_mps = max(now.speed_mps + now.acceleration_mps2 * motor_s, 0.0)
        left_m = distance_m - (now.speed_mps + speed_mps) / 2 * motor_s
        curve = self._curve = self._curve or _curve_through(left_m, speed_mps, firm_mps2)
        if left_m > 0:
            finishing = distance_m - now.speed_mps * brake_s < curve.finish_m
            steady = curve.finish_mps2 if finishing else curve.approach_mps2
            acceleration = _GAIN_PER_S * (curve.speed_mps(left_m) - speed_mps) - steady
        else:
            acceleration = -max(curve.finish_mps2, _OVERRUN_MPS2) - 2 * _GAIN_PER_S * speed_mps
        return now.inertia_kg * acceleration + now.resistance_n
