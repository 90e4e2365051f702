"""The layer under every driving strategy: supervisor, stopping controller and allocation."""

from math import inf

from ..scenarios.track import Restriction, Track
from ..scenarios.units import KMH
from ..signals import Briefing, Command
from .allocation import Allocation
from .braking import BrakingCurves, Limits, dependable_deceleration
from .demand import Demand
from .estimator import Estimate
from .stopping import Stopping
from .supervisor import Supervisor
from .windows import Windows

_LIMIT_MARGIN_MPS = 0.4 * KMH
# Where the supervisor is told that the stop is, once the stopping controller has taken it over.
_FAR_AWAY_M = 1e8
SHORT_OF_SIGNAL_M = 15.0
# The curves are drawn again once the estimated mass has moved by this share.
_MASS_STEP = 0.04


class Drive:
    """Turns a demand into a command that keeps the speed limits, the stops and the battery."""

    limits: Limits
    """What the braking curves rest on now."""

    def __init__(self, briefing: Briefing, track: Track) -> None:
        self._briefing, self._track = briefing, track
        self.stops_m = [stop.position_m for stop in briefing.stops]
        self._stopping = Stopping(briefing.train)
        self._windows = Windows(briefing.passing_points)
        self._keenest_mps2 = briefing.train.max_acceleration_mps2 or inf
        self._firmest_mps2 = briefing.train.max_deceleration_mps2 or inf
        self._allocation = Allocation(briefing.train)
        self._draw_curves((), inf, briefing.train.mass_kg)

    @property
    def deceleration(self) -> float:
        return self.limits.deceleration

    def heed(self, now: Estimate) -> None:
        """Draw the braking curves again if the line or the train has changed."""
        reading = now.reading
        mass_kg = max(now.mass_kg, self._briefing.train.mass_kg)
        if (
            reading.restrictions != self.limits.restrictions
            or reading.reported_adhesion != self._reported_adhesion
            or abs(mass_kg - self._mass_kg) > _MASS_STEP * mass_kg
        ):
            self._draw_curves(reading.restrictions, reading.reported_adhesion, mass_kg)

    def command(self, demand: Demand, now: Estimate) -> Command:
        reading = now.reading
        stop_m = self.stops_m[reading.next_stop]
        if reading.signal_m <= stop_m + 1:
            stop_m = reading.signal_m - SHORT_OF_SIGNAL_M - now.position_doubt_m
        firm_mps2 = min(self.deceleration, self._firmest_mps2)
        force_n = self._stopping.force_n(now, stop_m, firm_mps2)
        if force_n is None:
            most_mps2 = min(self._keenest_mps2, self._windows.most_acceleration(now, stop_m))
            most_n = now.resistance_n + now.inertia_kg * max(most_mps2, -firm_mps2)
            least_n = now.resistance_n - now.inertia_kg * self._firmest_mps2
            force_n = min(max(demand.force_n, least_n), most_n)
        else:
            stop_m = _FAR_AWAY_M
        safe_n = self._supervisor.most_force_n(now, stop_m)
        if now.lost:
            safe_n = min(safe_n, -now.inertia_kg * self.deceleration)
        return self._allocation.command(force_n, safe_n, demand, now)

    def _draw_curves(
        self, restrictions: tuple[Restriction, ...], reported_adhesion: float, mass_kg: float
    ) -> None:
        briefing, train = self._briefing, self._briefing.train
        self._reported_adhesion, self._mass_kg = reported_adhesion, mass_kg
        adhesion = min(reported_adhesion, train.adhesion)
        dependable = dependable_deceleration(train, self._track, adhesion, mass_kg - train.mass_kg)
        self.limits = Limits(restrictions, briefing.settings.brake_share * dependable)
        track = Track(briefing.route, train, restrictions) if restrictions else self._track
        curves = BrakingCurves(
            track, train, self.deceleration, _LIMIT_MARGIN_MPS, self._firmest_mps2
        )
        self._supervisor = Supervisor(curves, train)
