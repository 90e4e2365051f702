"""The layer under every driving strategy: supervisor, stopping controller and allocation."""

from ..scenarios.track import Track
from ..scenarios.units import KMH
from ..signals import Briefing, Command
from .allocation import Allocation
from .braking import BrakingCurves, dependable_deceleration
from .demand import Demand
from .estimator import Estimate
from .stopping import Stopping
from .supervisor import Supervisor

_LIMIT_MARGIN_MPS = 0.4 * KMH
# Where the supervisor is told that the stop is, once the stopping controller has taken it over.
_FAR_AWAY_M = 1e8


class Drive:
    """Turns a demand into a command that keeps the speed limits, the stops and the battery."""

    def __init__(self, briefing: Briefing, track: Track) -> None:
        train = briefing.train
        self.stops_m = [stop.position_m for stop in briefing.stops]
        self.deceleration = briefing.settings.brake_share * dependable_deceleration(
            train, track, train.adhesion
        )
        curves = BrakingCurves(track, train, self.deceleration, _LIMIT_MARGIN_MPS)
        self._supervisor = Supervisor(curves, train)
        self._stopping = Stopping(train)
        self._allocation = Allocation(train)

    def command(self, demand: Demand, now: Estimate) -> Command:
        stop_m = self.stops_m[now.reading.next_stop]
        force_n = self._stopping.force_n(now, stop_m, self.deceleration)
        if force_n is None:
            force_n = demand.force_n
        else:
            stop_m = _FAR_AWAY_M
        safe_n = self._supervisor.most_force_n(now, stop_m)
        return self._allocation.command(min(force_n, safe_n), demand, now)
