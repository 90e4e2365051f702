"""The processes that call at stations, and that give up on a train which will never arrive."""

from dataclasses import replace
from math import ceil

import numpy as np
from simpy import Environment

from ..scenarios.scenario import Scenario
from ..scenarios.timetable import Stop
from ..scenarios.track import Track
from .clock import TICKS_PER_S, Process, ticks
from .physics import Physics
from .records import StationCall

PLATFORM_M = 10.0
"""The doors open within this distance of a stop's mark. Assumed."""

_STALL_S = 1800.0
_STALL_M = 10.0  # less than this in `_STALL_S` is no progress
_REVIEW_S = 10.0
_PATIENCE = 3.0  # the longest journey, as a multiple of a slow one


class Journey:
    """Where the train is in its list of stops, and how the journey ended."""

    def __init__(self, env: Environment, scenario: Scenario, physics: Physics) -> None:
        self._env = env
        self._physics = physics
        self._stops = scenario.stops
        self._doors_shut_s = 0.0
        self.next_stop = 0
        self.calls: list[StationCall] = []
        self.completed = False
        self.failure: str | None = None
        env.process(self._serve_stops())
        env.process(self._watch_progress(_longest_journey_s(scenario, physics.track)))

    @property
    def finished(self) -> bool:
        return self.completed or self.failure is not None

    @property
    def doors_open(self) -> bool:
        return self._physics.motion.held

    def _serve_stops(self) -> Process:
        motion = self._physics.motion
        first, *between, last = self._stops
        yield from self._dwell(until_s=first.departure_s or 0.0)
        for stop in between:
            yield from self._approach(stop)
            if self.calls[-1].arrival_s is None:
                self.next_stop += 1
            else:
                yield from self._dwell(max(motion.stopped_s + stop.dwell_s, stop.departure_s or 0))
        yield from self._approach(last)
        if self.calls[-1].arrival_s is None:
            self._fail(f"ran more than {PLATFORM_M:g} m past the last stop, {last.name}")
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
        remaining = ceil(until_s * TICKS_PER_S) - self._env.now
        if remaining > 0:
            motion.held = True
            yield self._env.timeout(remaining)
            self._physics.catch_up()
            motion.held = False
        self._doors_shut_s = self._env.now / TICKS_PER_S
        self.next_stop += 1
        yield self._physics.when(lambda: motion.speed_mps > 0)
        if self.calls:
            self.calls[-1] = replace(self.calls[-1], departure_s=motion.started_s)

    def _watch_progress(self, longest_s: float) -> Process:
        motion = self._physics.motion
        mark_m = marked_s = 0.0
        while not self.finished:
            yield self._env.timeout(ticks(_REVIEW_S))
            self._physics.catch_up()
            time_s = self._env.now / TICKS_PER_S
            if self.doors_open or motion.position_m > mark_m + _STALL_M:
                mark_m, marked_s = motion.position_m, time_s
            if time_s - max(marked_s, self._doors_shut_s) >= _STALL_S:
                self._give_up(f"no progress for {_STALL_S / 60:g} minutes")
            elif time_s > longest_s:
                self._give_up(f"still under way after {time_s:.0f} s, far too long for this route")

    def _give_up(self, symptom: str) -> None:
        physics = self._physics
        reasons = [cause.value for cause in physics.log.acting]
        if not physics.fuel_cell.tank_kg:
            reasons.insert(0, "hydrogen tank empty")
        where = f"at {physics.motion.position_m:.0f} m, short of {self._stops[self.next_stop].name}"
        self._fail(f"{symptom}, {where}" + (f": {'; '.join(reasons)}" if reasons else ""))

    def _fail(self, cause: str) -> None:
        if not self.finished:
            self.failure = cause


def _longest_journey_s(scenario: Scenario, track: Track) -> float:
    """Several times the whole timetable and a run at the speed limits put together."""
    stops = scenario.stops
    lengths_m = np.diff([*track.limit_starts_m, track.length_m])
    least_s = float(np.sum(lengths_m / track.limits_mps)) + sum(stop.dwell_s for stop in stops)
    timetabled_s = max(max(stop.arrival_s or 0, stop.departure_s or 0) for stop in stops)
    slow_s = timetabled_s + least_s * (1 + scenario.timetable.margin_percent / 100)
    return _PATIENCE * slow_s + 2 * _STALL_S
