"""The process that calls at stations."""

from bisect import insort
from dataclasses import replace
from math import ceil

from ..scenarios.actual.events import Hold, of_kind
from ..scenarios.nominal.timetable import Stop
from ..scenarios.scenario import Scenario
from .clock import TICKS_PER_S, Process, SimClock
from .physics import Physics
from .records import StationCall

PLATFORM_M = 10.0
"""The doors open within this distance of a stop's mark. Assumed."""


class StationCalls:
    """Where the train is in its list of stops, and how the journey ended."""

    def __init__(self, clock: SimClock, scenario: Scenario, physics: Physics) -> None:
        self._clock = clock
        self._physics = physics
        self._scenario = scenario
        self._holds = of_kind(scenario.events, Hold)
        self.doors_shut_s = 0.0
        self.next_stop = scenario.first_stop
        self.calls: list[StationCall] = []
        self.completed = False
        self.failure: str | None = None
        self.finished = False
        self._stops = scenario.stops
        self._leaving = False
        self._dwell_until_s: float | None = None
        if scenario.starts_standing:
            self._dwell_until_s = self._stops[self.next_stop].departure_s or 0.0
        clock.start(self._serve_stops)

    @property
    def doors_open(self) -> bool:
        return self._physics.motion.held

    def fail(self, cause: str) -> None:
        if not self.finished:
            self.failure, self.finished = cause, True

    def add_hold(self, hold: Hold) -> None:
        insort(self._holds, hold, key=lambda event: event.at_s)

    def _serve_stops(self) -> Process:
        motion = self._physics.motion
        while True:
            if self._dwell_until_s is not None:
                yield from self._dwell(self._dwell_until_s)
            if self._leaving:
                yield from self._move_off()
            yield from self._approach(stop := self._stops[self.next_stop])
            missed = self.calls[-1].arrival_s is None
            if self.next_stop == len(self._stops) - 1:
                break
            if missed:
                self.next_stop += 1
            else:
                self._dwell_until_s = max(motion.stopped_s + stop.dwell_s, stop.departure_s or 0)
        if missed:
            self.fail(f"ran more than {PLATFORM_M:g} m past the last stop, {stop.name}")
        else:
            motion.held = True
            self.completed, self.finished = self.failure is None, True

    def _approach(self, stop: Stop) -> Process:
        """Wait until the train stands at the platform or has run past it, and record which."""
        motion = self._physics.motion
        near_m, far_m = stop.position_m - PLATFORM_M, stop.position_m + PLATFORM_M

        def settled() -> bool:
            position_m = motion.position_m
            return position_m >= near_m and (position_m > far_m or not motion.speed_mps)

        yield from self._clock.when(settled)
        missed = motion.position_m > far_m
        arrival_s = None if missed else motion.stopped_s
        error_m = None if missed else motion.position_m - stop.position_m
        call = StationCall(stop.name, stop.position_m, stop.arrival_s, arrival_s, None, error_m)
        self.calls.append(call)

    def _dwell(self, until_s: float) -> Process:
        """Hold the train with its doors open."""
        motion = self._physics.motion
        while True:
            if (due := ceil(until_s * TICKS_PER_S)) > self._clock.now:
                motion.held = True
                yield self._clock.until(due)
                self._physics.catch_up()
            if not self._holds or self._holds[0].at_s > until_s:
                break
            self._dwell_until_s = until_s = until_s + self._holds.pop(0).duration_s
        motion.held = False
        self._physics.set_mass(self._scenario.true_mass_kg(self.next_stop))
        self.doors_shut_s = self._clock.now / TICKS_PER_S
        self.next_stop += 1
        self._dwell_until_s, self._leaving = None, True

    def _move_off(self) -> Process:
        motion = self._physics.motion
        yield from self._clock.when(lambda: motion.speed_mps > 0)
        self._leaving = False
        if self.calls:
            self.calls[-1] = replace(self.calls[-1], departure_s=motion.started_s)
