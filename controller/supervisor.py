"""Keeps the train under its braking curves, whatever the planner asks."""

from ..scenarios.train import Train
from .braking import BrakingCurves
from .estimator import Estimate

_GAIN_PER_S = 0.8
# The curves are read this much further ahead than the brake's own response needs.
_CAUTION_S = 0.4


class Supervisor:
    def __init__(self, curves: BrakingCurves, train: Train) -> None:
        self._curves = curves
        self._response_s = train.brake_delay_s + train.brake_lag_s

    def most_force_n(self, now: Estimate, stop_m: float) -> float:
        """The greatest force that is safe: it holds the limit, or follows the curve down."""
        curves = self._curves
        ahead_m = now.position_m + now.speed_mps * (self._response_s + _CAUTION_S)
        permitted_mps, falling = curves.speed_mps(ahead_m, stop_m)
        limit_mps = curves.limit_mps(now.position_m)
        if limit_mps < permitted_mps:
            permitted_mps, falling = limit_mps, False
        speed_mps = now.speed_mps + now.acceleration_mps2 * self._response_s
        steady_n = -now.inertia_kg * curves.deceleration if falling else now.resistance_n
        return steady_n + now.inertia_kg * _GAIN_PER_S * (permitted_mps - speed_mps)
