"""Keeps the train under its braking curves, whatever the planner asks."""

from ..scenarios.train import Train
from .braking import BrakingCurves
from .estimator import Estimate

_GAIN_PER_S = 0.8
# The curves are read this much further ahead than the response needs.
_CAUTION_S = 0.4


class Supervisor:
    def __init__(self, curves: BrakingCurves, train: Train) -> None:
        self._curves = curves
        self._brake_response_s = train.brake_delay_s + train.brake_lag_s
        self._motor_response_s = train.motor.delay_s + train.motor.lag_s
        self._braking = False

    def most_force_n(self, now: Estimate, stop_m: float) -> float:
        """The greatest force that is safe: it holds the limit, or follows the curve down."""
        force_n, falling = self._looking_ahead(self._brake_response_s, now, stop_m)
        if self._braking and not falling:
            # Braking starts as slowly as the brake responds, but ends as quickly as the motors do.
            last_n, falling = self._looking_ahead(self._motor_response_s, now, stop_m)
            force_n = min(force_n, last_n)
        self._braking = falling
        return force_n

    def _looking_ahead(self, response_s: float, now: Estimate, stop_m: float) -> tuple[float, bool]:
        curves, response_s = self._curves, response_s + now.reading.command_delay_s
        ahead_m = now.position_m + now.position_doubt_m + now.speed_mps * (response_s + _CAUTION_S)
        permitted_mps, falling = curves.speed_mps(ahead_m, stop_m)
        limit_mps = curves.limit_mps(now.position_m - now.position_doubt_m)
        if limit_mps < permitted_mps:
            permitted_mps, falling = limit_mps, False
        acceleration = now.acceleration_mps2 if falling else max(now.acceleration_mps2, 0.0)
        error_mps = permitted_mps - now.speed_mps - now.speed_doubt_mps - acceleration * response_s
        steady_n = now.resistance_n
        if falling:
            firmest_n = now.resistance_n - now.inertia_kg * curves.firmest_mps2
            steady_n = max(-now.inertia_kg * curves.deceleration, firmest_n)
        return steady_n + now.inertia_kg * _GAIN_PER_S * error_mps, falling
