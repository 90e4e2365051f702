"""Plans the rest of the journey from any state, again and again."""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from ...scenarios.errors import SolverError
from ...scenarios.track import Track
from ...scenarios.units import KMH, Floats
from ...signals import Briefing
from ..allocation import BATTERY_POWER_SHARE
from ..braking import BrakingCurves, Limits
from ..records import Replan
from ..state import Conditions, State
from .assembly import assemble
from .conic import solve_conic
from .grid import Grid
from .model import Model
from .plan import Plan
from .policy import Policy
from .problem import Problem
from .request import Request, expected_durations_s
from .shift import shifted
from .spacing import Spacing
from .warm import WarmSolver

# The plan brakes a little more gently than the supervisor, which therefore stays out of its way.
_CURVE_SHARE = 0.9
_GRACE_S = 1.0


class Query(NamedTuple):
    """All that one re-plan depends on, as plain data."""

    state: State
    limits: Limits
    conditions: Conditions
    times_s: Floats
    """The times at which `conditions` gives whatever varies."""


class Answer(NamedTuple):
    plan: Plan | None
    record: Replan


class Replanner:
    def __init__(self, briefing: Briefing, plans_battery_heat: bool = True) -> None:
        settings = briefing.settings
        policy = Policy(
            temperature_margin_k=settings.temperature_margin_k,
            soc_margin=settings.soc_margin,
            battery_power_share=BATTERY_POWER_SHARE,
            grace_s=_GRACE_S,
            plans_battery_heat=plans_battery_heat,
            stack_margin_k=settings.stack_margin_k if settings.plan_stack_temperature else None,
        )
        top_speed_mps = max(Track(briefing.route, briefing.train).limits_mps)
        self._briefing = briefing
        self._model = Model(briefing, top_speed_mps, policy)
        self._warm = WarmSolver(settings.warm_start) if settings.solver == "osqp" else None
        self._grid: tuple[Limits, Grid] | None = None
        self._previous: Plan | None = None

    def problem(self, query: Query) -> Problem:
        state = query.state
        horizon = self._grid_for(query.limits).horizon(state)
        expected_s = expected_durations_s(state, horizon)
        conditions = query.conditions.resampled(query.times_s, state.time_s + np.cumsum(expected_s))
        return self._model.problem(Request(state, horizon, conditions, expected_s))

    def replan(self, query: Query) -> Answer:
        """A new plan, if a solver finds one, and the record of the attempt."""
        started, state = perf_counter(), query.state
        problem = self.problem(query)
        plan = self._previous = self._solve(problem)
        if plan is None:
            return Answer(None, Replan.failed(state, 1e3 * (perf_counter() - started)))
        gaps = plan.gaps
        record = Replan(
            time_s=state.time_s,
            position_m=state.position_m,
            solver=plan.solution.solver,
            stages=problem.horizon.stages,
            iterations=plan.solution.iterations,
            wall_ms=1e3 * (perf_counter() - started),
            speed_gap=gaps.speed,
            time_gap=gaps.time,
            link_gap=gaps.link,
            charge_gap=gaps.charge,
        )
        return Answer(plan, record)

    def _grid_for(self, limits: Limits) -> Grid:
        if self._grid is None or self._grid[0] != limits:
            train, settings = self._briefing.train, self._briefing.settings
            track = Track(self._briefing.route, train, limits.restrictions)
            margin_mps = settings.speed_margin_kmh * KMH
            deceleration = _CURVE_SHARE * limits.deceleration
            firmest = _CURVE_SHARE * (train.max_deceleration_mps2 or np.inf)
            curves = BrakingCurves(track, train, deceleration, margin_mps, firmest)
            size_m = settings.grid_m
            fine = Spacing(first_m=size_m / 50, growth=min(size_m / 500, 1.0), longest_m=size_m)
            coarse = Spacing(first_m=size_m / 4, growth=3 * fine.growth, longest_m=8 * size_m)
            stops, points = self._briefing.stops, self._briefing.passing_points
            self._grid = limits, Grid(track, train, stops, fine, coarse, curves, points)
        return self._grid[1]

    def _solve(self, problem: Problem) -> Plan | None:
        """Clarabel takes the first solve, and any that the warm start does not serve."""
        program, previous, solution = assemble(problem), self._previous, None
        if self._warm and previous and previous.program.families.keys() == program.families.keys():
            solution = self._warm.solve(program, *shifted(previous, problem))
        try:
            return Plan(problem, program, solution or solve_conic(program))
        except SolverError:
            return None
