"""Overspeed protection: the full brake, for a train that service braking has not kept in hand."""

from ...common.units import KMH
from ...scenarios.nominal.track import Track
from ..envelope.braking_curves import BrakingCurves
from ..estimator import Estimate
from ..log import Log

# It acts this far above a braking curve, and this far above a limit itself.
_OVER_CURVE_MPS = 0.6
_OVER_LIMIT_MPS = 0.05


class Supervisor:
    """An undisturbed journey gives it no cause to act, so each time that it does is logged."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._braking = False

    def brakes(self, now: Estimate, curves: BrakingCurves, track: Track, delay_s: float) -> bool:
        """`delay_s` is the time that a release of the brake takes to begin."""
        permitted_mps = curves.at(now.position_m, to_the_mark=False).speed_mps
        if self._braking:
            ahead_mps = curves.at(now.position_m + now.speed_mps * delay_s, False).speed_mps
            self._braking = now.speed_mps + now.acceleration_mps2 * delay_s > min(
                ahead_mps, permitted_mps
            )
        elif now.speed_mps > permitted_mps:
            limit_mps = track.limit_mps(now.position_m)
            if now.speed_mps > min(permitted_mps + _OVER_CURVE_MPS, limit_mps + _OVER_LIMIT_MPS):
                self._braking = True
                self._log.note(
                    f"supervisor: full brake at {now.speed_mps / KMH:.1f} km/h, "
                    f"where {permitted_mps / KMH:.1f} is permitted"
                )
        return self._braking
