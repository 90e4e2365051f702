"""Plans the way ahead from any state, again and again.

Most re-plans solve only the near stages, and take the cost of the rest from the last plan of the
whole route. That is solved again when they no longer lead into it, or when the conditions change.
"""

from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ...common.errors import SolverError
from ...common.units import Floats
from ...scenarios.nominal.track import Track
from ...signals import Briefing
from ..envelope.limits import Limits
from ..envelope.margins import Margins
from ..log import Replan
from ..state import Conditions, State
from .far_plan import FarPlan
from .grid import Grid, Horizon
from .grid.along_curves import CurveLayout
from .plan import SolvedPlan
from .problem.build import Model
from .problem.coefficients import Problem
from .problem.request import Request, Sequel, expected_durations_s
from .problem.statement_sparse import assemble
from .solvers.clarabel_socp import solve_conic
from .solvers.osqp_sqp import WarmSolver
from .solvers.warm_start import can_start, shifted
from .with_margins import policy_with_margins

# Far ahead, stages are longer: by the route's length over this, within these factors. A short
# journey has few stages to save, and the least time to spare.
_FINE_ROUTE_M, _COARSENESS = 8000.0, (1.0, 6.5)
# The plan aims this far ahead of each due time, for what the last stop may lose.
_GRACE_S = 0.3
# A plan that spent all its energy to save time would be stranded by the least error.
_ENERGY_RESERVE = 0.15
# A plan of more stages than this rests a while for each, before a new estimate outdates it.
_STRIDE_PERIODS, _LEAST_SAVED_STAGES = 3, 4
_QUICK_STAGES, _REST_S_PER_STAGE = 150, 0.5


class Query(NamedTuple):
    """All that one re-plan depends on, as plain data."""

    state: State
    limits: Limits
    conditions: Conditions
    times_s: Floats
    """The times at which `conditions` gives whatever varies."""


class Answer(NamedTuple):
    plan: SolvedPlan | None
    record: Replan


class Replanner:
    def __init__(self, briefing: Briefing, plans_battery_heat: bool = True) -> None:
        settings = briefing.settings
        policy = replace(
            policy_with_margins(briefing),
            grace_s=_GRACE_S,
            energy_reserve=_ENERGY_RESERVE,
            plans_battery_heat=plans_battery_heat,
        )
        self._track = Track(briefing.route, briefing.train)
        top_speed_mps = max(self._track.limits_mps)
        self._briefing = briefing
        self._model = Model(briefing, top_speed_mps, policy)
        self._warm = WarmSolver(settings.warm_start) if settings.solver == "osqp" else None
        margins = Margins(briefing, self._track, Limits.at_start(briefing, 0.0))
        coarseness = float(np.clip(briefing.route.length_m / _FINE_ROUTE_M, *_COARSENESS))
        self._layout = CurveLayout(margins, settings.grid_m, coarseness * settings.grid_m)
        self._grid: tuple[Limits, Grid] | None = None
        self._previous: SolvedPlan | None = None
        self._whole: FarPlan | None = None
        self._fine: FarPlan | None = None
        """The latest plan that has all the fine stages, which end at `_fine_end_m`."""
        self._whole_limits, self._fine_end_m = margins.limits, 0.0

    def problem(self, query: Query) -> Problem:
        """That of the whole remaining route."""
        horizon = self._grid_for(query.limits).horizon(query.state)
        expected_s = expected_durations_s(query.state, horizon)
        return self._problem(query, horizon, expected_s, self._previous)

    def replan(self, query: Query) -> Answer:
        """A new plan, if a solver finds one, and the record of the attempt."""
        started, state = perf_counter(), query.state
        plan = self._previous = self._best_plan(query)
        if plan is None:
            return Answer(None, Replan.failed(state, 1e3 * (perf_counter() - started)))
        gaps = plan.gaps
        record = Replan(
            time_s=state.time_s,
            position_m=state.position_m,
            solver=plan.solution.solver,
            stages=plan.problem.horizon.stages,
            iterations=plan.solution.iterations,
            wall_ms=1e3 * (perf_counter() - started),
            speed_gap=gaps.speed,
            time_gap=gaps.time,
            link_gap=gaps.link,
            charge_gap=gaps.charge,
        )
        return Answer(plan, record)

    def _best_plan(self, query: Query) -> SolvedPlan | None:
        """The shortest horizon whose plan leads into a longer one. Each is a start for the next."""
        plan, whole, fine = None, self._whole, self._fine
        # A user's terms may join any two stages.
        if whole and fine and not self._briefing.terms:
            grid, state = self._grid_for(query.limits), query.state
            is_current = not self._is_outdated(whole, query)
            end = grid.fine_end(state)
            is_covered = grid.progress_m(end) == self._fine_end_m
            near_end = grid.near_end(state, _STRIDE_PERIODS * self._briefing.settings.period_s)
            if is_current and is_covered and near_end + _LEAST_SAVED_STAGES <= end:
                plan = self._leading_into(fine, query, grid.horizon(state, near_end), None)
                if plan and fine.is_joined_by(plan):
                    return plan
            if not grid.is_last(end) and (is_current or not is_covered):
                plan = self._leading_into(whole, query, grid.horizon(state, end), plan)
                if plan and is_current and whole.is_joined_by(plan):
                    self._fine = FarPlan(plan, query.conditions, whole)
                    self._fine_end_m = grid.progress_m(end)
                    return plan
        found = self._solve(self.problem(query), plan or self._previous)
        self._whole = found and FarPlan(found, query.conditions)
        self._fine = found and FarPlan(found, query.conditions)
        grid = self._grid_for(query.limits)
        self._whole_limits, self._fine_end_m = (
            query.limits,
            grid.progress_m(grid.fine_end(query.state)),
        )
        return found or plan

    def _leading_into(
        self, far: FarPlan, query: Query, horizon: Horizon, start: SolvedPlan | None
    ) -> SolvedPlan | None:
        start = start or self._previous
        problem = self._problem(query, horizon, far.expected_s(horizon), start, far.sequel(horizon))
        plan = self._solve(problem, start)
        return plan and SolvedPlan(problem, plan.program, plan.solution, beyond=far.plan)

    def _is_outdated(self, whole: FarPlan, query: Query) -> bool:
        limits, conditions, problem = query.limits, query.conditions, whole.plan.problem
        was = self._whole_limits
        if limits.restrictions != was.restrictions or whole.has_other_ratings(conditions):
            return True
        age_s = query.state.time_s - problem.state.time_s
        return age_s >= _REST_S_PER_STAGE * (problem.horizon.stages - _QUICK_STAGES) and (
            limits != was or whole.is_doubtful(conditions)
        )

    def _problem(
        self,
        query: Query,
        horizon: Horizon,
        expected_s: Floats,
        guide: SolvedPlan | None,
        sequel: Sequel | None = None,
    ) -> Problem:
        state, settings = query.state, self._briefing.settings
        if guide and (settings.fuel_cell_ramp_cost_g or settings.jerk_cost_g):
            expected_s = _as_planned_s(guide, horizon, expected_s)
        conditions = query.conditions.resampled(query.times_s, state.time_s + expected_s.cumsum())
        return self._model.problem(Request(state, horizon, conditions, expected_s, sequel))

    def _grid_for(self, limits: Limits) -> Grid:
        if self._grid is None or self._grid[0] != limits:
            briefing, layout = self._briefing, self._layout
            layout.margins = margins = Margins(briefing, self._track, limits)
            grid = Grid(
                margins.track, margins.train, briefing.stops, layout, briefing.passing_points
            )
            self._grid = limits, grid
        return self._grid[1]

    def _solve(self, problem: Problem, start: SolvedPlan | None) -> SolvedPlan | None:
        """Clarabel takes the first solve, and any that the warm start does not serve."""
        program, solution = assemble(problem), None
        if self._warm and start and can_start(start, problem, program):
            solution = self._warm.solve(program, *shifted(start, problem))
        try:
            return SolvedPlan(problem, program, solution or solve_conic(program))
        except SolverError:
            return None


def _as_planned_s(plan: SolvedPlan, horizon: Horizon, guess_s: Floats) -> Floats:
    """The prices of change divide by each stage's time, which the last plan knows best."""
    while plan.beyond and horizon.progress_m[-1] > plan.problem.horizon.progress_m[-1]:
        plan = plan.beyond
    times_s = np.interp(horizon.progress_m, plan.problem.horizon.progress_m, plan.times_s)
    planned_s: Floats = np.clip(np.diff(times_s), guess_s / 2, 2 * guess_s)
    return planned_s
