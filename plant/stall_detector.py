"""The process that gives up on a train which will never arrive, and says why."""

from math import inf

import numpy as np

from ..common.units import KILO
from ..scenarios.actual.events import (
    Ambient,
    CoolingLoss,
    FuelCellDerate,
    FuelCellTrip,
    Hold,
    LowAdhesion,
    SensorFault,
    SolverOutage,
    SpeedRestriction,
    Timed,
    fuel_cell_share,
    in_force,
    of_kind,
)
from ..scenarios.nominal.track import Track
from ..scenarios.scenario import Scenario
from .clock import TICKS_PER_S, Process, SimClock, ticks
from .components.protection import Cause
from .physics import Physics
from .station_calls import StationCalls

_REVIEW_S = 10.0
_STALL_M = 10.0  # less than this is no progress
# How long there may be none.
_STRANDED_S = 60.0  # by a train that cannot move, and never will
_BLIND_S = 600.0  # by one with a sensor that has failed for good
_STALL_S = 1800.0  # by any other, which may only be waiting for its time
_PATIENCE = 3.0  # the longest journey, as a multiple of a slow one


class StallDetector:
    """Fails the journey when the train makes no progress, or takes far too long."""

    def __init__(
        self, clock: SimClock, scenario: Scenario, physics: Physics, journey: StationCalls
    ) -> None:
        self._clock = clock
        self._scenario = scenario
        self._physics = physics
        self._journey = journey
        self._due = ticks(_REVIEW_S)
        self._mark_m, self._marked_s, self._excused_s = physics.motion.position_m, 0.0, 0.0
        clock.start(self._run)

    def follow(self, scenario: Scenario) -> None:
        self._scenario = scenario

    def _run(self) -> Process:
        motion, journey = self._physics.motion, self._journey
        longest_s = _longest_journey_s(self._scenario)
        while not journey.finished:
            yield self._clock.until(self._due)
            self._due += ticks(_REVIEW_S)
            self._physics.catch_up()
            time_s = self._clock.now / TICKS_PER_S
            events = in_force(self._scenario.events, Timed, time_s)
            if journey.doors_open or motion.position_m > self._mark_m + _STALL_M:
                self._mark_m, self._marked_s = motion.position_m, time_s
            if any(map(_is_worth_waiting_out, events)):
                self._excused_s = time_s
            since_s = max(self._marked_s, journey.doors_shut_s)
            lasting = [event for event in events if event.until_s == inf]
            patience_s = _BLIND_S if of_kind(lasting, SensorFault) else _STALL_S
            if time_s - since_s >= _STRANDED_S and self._is_stranded(lasting, time_s):
                self._give_up("stranded", events)
            elif time_s - max(since_s, self._excused_s) >= patience_s:
                self._give_up(f"no progress for {patience_s / 60:g} minutes", events)
            elif time_s > longest_s:
                symptom = f"still under way after {time_s:.0f} s, far too long for this route"
                self._give_up(symptom, events)

    def _is_stranded(self, lasting: list[Timed], time_s: float) -> bool:
        """The standing train has no power or no grip, and the end of no event will change that."""
        physics, train = self._physics, self._scenario.train
        if physics.motion.speed_mps:
            return False
        share = fuel_cell_share(lasting, time_s) if physics.fuel_cell.tank_kg else 0.0
        auxiliary_kw = train.auxiliary_kw * self._scenario.plant.auxiliary_factor
        if share * train.fuel_cell.max_kw <= auxiliary_kw and (
            Cause.BATTERY_EMPTY in physics.log.acting
        ):
            return True
        slippery = in_force(self._scenario.events, LowAdhesion, time_s)
        return self._cannot_start() and all(event in lasting for event in slippery)

    def _cannot_start(self) -> bool:
        motion = self._physics.motion
        pull_n = self._physics.motor.greatest_n
        return motion.deceleration_mps2(-pull_n, motion.position_m, motion.speed_mps) >= 0

    def _give_up(self, symptom: str, events: list[Timed]) -> None:
        physics, position_m = self._physics, self._physics.motion.position_m
        reasons = [] if physics.fuel_cell.tank_kg else ["hydrogen tank empty"]
        reasons += dict.fromkeys(filter(None, map(_trouble, events)))
        reasons += [cause.value for cause in physics.log.acting]
        if self._cannot_start():
            permille = physics.track.gradient(position_m) * KILO
            reasons.append(f"the motors cannot start the train on {permille:+.1f} per mille")
        elif not physics.motion.speed_mps and not physics.motor.is_asked_to_pull:
            reasons.append("the controller asks for no traction")
        ahead = self._scenario.stops[self._journey.next_stop].name
        where = f"at {position_m:.0f} m, short of {ahead}"
        self._journey.fail(f"{symptom}, {where}" + (f": {'; '.join(reasons)}" if reasons else ""))


def _is_worth_waiting_out(event: Timed) -> bool:
    return event.until_s < inf and not isinstance(event, Ambient | Hold | SpeedRestriction)


def _trouble(event: Timed) -> str | None:
    """The event as a reason why a train may not get on."""
    match event:
        case FuelCellTrip():
            return "fuel cell tripped"
        case FuelCellDerate():
            return f"fuel cell derated to {event.factor:.0%}"
        case CoolingLoss():
            return "cooling lost"
        case LowAdhesion():
            return f"adhesion down to {event.adhesion:g}"
        case SolverOutage():
            return "solver out"
        case SensorFault():
            return f"{event.sensor} sensor faulty ({event.fault})"
    return None


def _longest_journey_s(scenario: Scenario) -> float:
    """Several times the timetable and a run at the speed limits put together, and every wait."""
    stops, events = scenario.stops, scenario.events
    restrictions = [event.restriction for event in of_kind(events, SpeedRestriction)]
    track = Track(scenario.route, scenario.train, restrictions)
    lengths_m = np.diff([*track.limit_starts_m, track.length_m])
    least_s = float(np.sum(lengths_m / track.limits_mps)) + sum(stop.dwell_s for stop in stops)
    timetabled_s = max(max(stop.arrival_s or 0, stop.departure_s or 0) for stop in stops)
    slow_s = timetabled_s + least_s * (1 + scenario.timetable.margin_percent / 100)
    waits = [event for event in events if isinstance(event, Hold) or _is_worth_waiting_out(event)]
    return _PATIENCE * slow_s + 2 * _STALL_S + sum(event.duration_s or 0 for event in waits)
