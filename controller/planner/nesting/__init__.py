"""Nested horizons: a re-plan solves the shortest one whose plan leads into a longer plan.

The near horizon has a dozen stages or two, the fine one reaches the next stop, and the whole one
the end of the route. Each takes its terminal cost from the latest plan of the next.
"""

from typing import Protocol

from ..grid import Grid, Horizon
from ..plan import SolvedPlan
from ..problem.request import Query
from .far_plan import FarPlan, WholePlan

# The near horizon lasts at least this many periods, and must save this many stages.
_NEAR_PERIODS, _LEAST_SAVED_STAGES = 3, 4


class Solve(Protocol):
    def __call__(
        self, query: Query, horizon: Horizon, start: SolvedPlan | None, far: FarPlan | None = None
    ) -> SolvedPlan | None:
        """A plan that leads into `far`, or without it one of the whole route."""


class Nest:
    def __init__(self, period_s: float) -> None:
        self._near_s = _NEAR_PERIODS * period_s
        self._whole: WholePlan | None = None
        self._fine: FarPlan | None = None
        """The latest plan that has all the fine stages, which end at `_fine_end_m`."""
        self._fine_end_m = 0.0

    def plan(
        self, query: Query, grid: Grid, previous: SolvedPlan | None, solve: Solve
    ) -> SolvedPlan | None:
        """A plan that does not lead into the longer one is still the best start for a new one."""
        state, whole, fine, plan = query.state, self._whole, self._fine, None
        end = grid.fine_end(state)
        is_covered, self._fine_end_m = (
            grid.progress_m(end) == self._fine_end_m,
            grid.progress_m(end),
        )
        if whole and fine:
            is_current, near_end = whole.is_current(query), grid.near_end(state, self._near_s)
            if is_current and is_covered and near_end + _LEAST_SAVED_STAGES <= end:
                plan = solve(query, grid.horizon(state, near_end), previous, fine)
                if plan and fine.is_joined_by(plan):
                    return plan
            if not grid.is_last(end) and (is_current or not is_covered):
                plan = solve(query, grid.horizon(state, end), plan or previous, whole)
                if plan and is_current and whole.is_joined_by(plan):
                    self._fine = FarPlan(plan)
                    return plan
        found = solve(query, grid.horizon(state), plan or previous)
        self._whole, self._fine = (
            (WholePlan(found, query), FarPlan(found)) if found else (None, None)
        )
        return found or plan
