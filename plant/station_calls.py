"""The process that calls at stations."""

from dataclasses import replace
from math import ceil

from simpy import Environment

from ..scenarios.actual.events import Hold, of_kind
from ..scenarios.nominal.timetable import Stop
from ..scenarios.scenario import Scenario
from .clock import TICKS_PER_S, Process
from .physics import Physics
from .records import StationCall

PLATFORM_M = 10.0
"""The doors open within this distance of a stop's mark. Assumed."""


class StationCalls:
    """Where the train is in its list of stops, and how the journey ended."""

    def __init__(self, env: Environment, scenario: Scenario, physics: Physics) -> None:
        self._env = env
        self._physics = physics
        self._scenario = scenario
        self._holds = of_kind(scenario.events, Hold)
        self.doors_shut_s = 0.0
        self.next_stop = scenario.first_stop
        self.calls: list[StationCall] = []
        self.completed = False
        self.failure: str | None = None
        env.process(self._serve_stops())

    @property
    def finished(self) -> bool:
        return self.completed or self.failure is not None

    @property
    def doors_open(self) -> bool:
        return self._physics.motion.held

    def fail(self, cause: str) -> None:
        if not self.finished:
            self.failure = cause

    def _serve_stops(self) -> Process:
        motion = self._physics.motion
        if self._scenario.starts_standing:
            yield from self._dwell(self._scenario.stops[self.next_stop].departure_s or 0.0)
        *between, last = self._scenario.stops_ahead
        for stop in between:
            yield from self._approach(stop)
            if self.calls[-1].arrival_s is None:
                self.next_stop += 1
            else:
                yield from self._dwell(max(motion.stopped_s + stop.dwell_s, stop.departure_s or 0))
        yield from self._approach(last)
        if self.calls[-1].arrival_s is None:
            self.fail(f"ran more than {PLATFORM_M:g} m past the last stop, {last.name}")
        else:
            motion.held = True
            self.completed = self.failure is None

    def _approach(self, stop: Stop) -> Process:
        """Wait until the train stands at the platform or has run past it, and record which."""
        motion = self._physics.motion
        near_m, far_m = stop.position_m - PLATFORM_M, stop.position_m + PLATFORM_M

        def settled() -> bool:
            position_m = motion.position_m
            return position_m >= near_m and (position_m > far_m or not motion.speed_mps)

        if not settled():
            yield self._physics.when(settled)
        missed = motion.position_m > far_m
        arrival_s = None if missed else motion.stopped_s
        error_m = None if missed else motion.position_m - stop.position_m
        call = StationCall(stop.name, stop.position_m, stop.arrival_s, arrival_s, None, error_m)
        self.calls.append(call)

    def _dwell(self, until_s: float) -> Process:
        """Hold the train with its doors open, then wait for it to move off."""
        motion = self._physics.motion
        while True:
            remaining = ceil(until_s * TICKS_PER_S) - self._env.now
            if remaining > 0:
                motion.held = True
                yield self._env.timeout(remaining)
                self._physics.catch_up()
            if not self._holds or self._holds[0].at_s > until_s:
                break
            until_s += self._holds.pop(0).duration_s
        motion.held = False
        self._physics.set_mass(self._scenario.true_mass_kg(self.next_stop))
        self.doors_shut_s = self._env.now / TICKS_PER_S
        self.next_stop += 1
        yield self._physics.when(lambda: motion.speed_mps > 0)
        if self.calls:
            self.calls[-1] = replace(self.calls[-1], departure_s=motion.started_s)
