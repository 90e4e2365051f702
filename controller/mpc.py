"""The model-predictive controller: a slow planner over a fast tracker."""

import numpy as np

from ..scenarios.track import Track
from ..signals import Briefing, Command, Measurement
from .demand import Demand
from .drive import Drive
from .estimator import Estimate, Estimator
from .log import Log
from .planner.plan import Plan
from .planner.replanner import Replanner
from .records import Replan
from .stopping import is_final_approach
from .tracker import Tracker

_SAME_TIME_S = 1e-6


class Mpc:
    """Re-plans the rest of the journey each period, and follows the latest plan in between."""

    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._track = Track(briefing.route, briefing.train)
        self._drive = Drive(briefing, self._track)
        self._replanner = Replanner(briefing, self._track, self._drive.deceleration)
        self._estimator: Estimator | None = None
        self._tracker: Tracker | None = None
        self._due_s = 0.0
        self._coming: tuple[float, Plan] | None = None
        self.first_plan: Plan | None = None
        self.replans: list[Replan] = []

    def step(self, measurement: Measurement) -> Command:
        if self._estimator is None:
            self._estimator = Estimator(self._briefing, self._track, measurement, Log())
        now = self._estimator.step(measurement)
        time_s = measurement.time_s + _SAME_TIME_S
        self._take_up_plan(time_s)
        if self._coming is None and time_s >= self._due_s:
            self._replan(self._estimator)
            self._take_up_plan(time_s)
        return self._drive.command(self._demand(now), now)

    def _demand(self, now: Estimate) -> Demand:
        if self._tracker is None:
            return Demand(0.0, 0.0, float("inf"), 0.0, hold=True)
        return self._tracker.demand(now, self._drive.stops_m)

    def _replan(self, estimator: Estimator) -> None:
        """Plan from the state at which the solve will be over."""
        settings, now_s = self._briefing.settings, estimator.estimate.reading.time_s
        last_solve_s = self.replans[-1].wall_ms / 1e3 if self.replans else 0.0
        latency_s = last_solve_s if settings.latency_s == "measured" else settings.latency_s
        state = estimator.predict(latency_s)
        left_m = self._drive.stops_m[state.next_stop] - state.position_m
        if state.dwell_left_s is None and is_final_approach(left_m, state.speed_mps):
            return  # the stopping controller has the train; plan again from the platform
        if state.dwell_left_s is not None and state.next_stop == len(self._drive.stops_m) - 1:
            return
        plan, record = self._replanner.replan(state, estimator.conditions(np.zeros(1)))
        self.replans.append(record)
        self._due_s = now_s + settings.period_s
        if plan:
            took_s = record.wall_ms / 1e3 if settings.latency_s == "measured" else latency_s
            self._coming = (now_s + took_s, plan)
            self.first_plan = self.first_plan or plan

    def _take_up_plan(self, time_s: float) -> None:
        if self._coming and time_s >= self._coming[0]:
            briefing, plan = self._briefing, self._coming[1]
            self._tracker = Tracker(plan, briefing.train, briefing.settings.speed_gain_per_s)
            self._coming = None
