"""A plan that shorter ones lead into, and the tests of whether they still may."""

import numpy as np

from ....common.units import Floats
from ...state import Conditions, Values
from ..grid import Horizon
from ..plan import SolvedPlan
from ..problem.coefficients import TIME_UNIT_S
from ..problem.request import Query, Sequel
from .terminal_cost import ROUNDING, terminal_cost

_LATER_S = 1.0
_AIR_K, _RATING_SHARE = 1.5, 0.02
# Each of these is published in steps, so any change counts.
_ESTIMATES = (
    "mass_kg",
    "drag_factor",
    "auxiliary_w",
    "battery_heat_factor",
    "motor_loss_factor",
    "fuel_cell_efficiency_factor",
    "cop_factor",
)
# Only news outdates a long plan before it has rested this long for each stage beyond these. That
# bounds the time that a long route spends on such plans.
_REST_S_PER_STAGE, _QUICK_STAGES = 0.5, 300


class FarPlan:
    def __init__(self, plan: SolvedPlan) -> None:
        self.plan, horizon = plan, plan.problem.horizon
        moving_s = TIME_UNIT_S * plan.problem.expected_duration.sum() - horizon.dwells_s.sum()
        self._stretch = float(moving_s / horizon.flat_out_s.sum())
        self._late_s = float(plan.lateness_s.max())
        self._sequel: tuple[float, Sequel] | None = None

    def expected_s(self, horizon: Horizon) -> Floats:
        """The same guess at each stage's time that this plan was made with."""
        return horizon.dwells_s + self._stretch * horizon.flat_out_s

    def sequel(self, horizon: Horizon) -> Sequel:
        end_m = float(horizon.progress_m[-1])
        if self._sequel is None or self._sequel[0] != end_m:
            self._sequel = end_m, Sequel(self.plan.problem, terminal_cost(self.plan, end_m))
        return self._sequel[1]

    def is_joined_by(self, near: SolvedPlan) -> bool:
        """Whether it ends where its terminal cost can be trusted, and is no later until then."""
        x, cost = near.x, near.problem.terminal
        assert cost
        ends = (
            (cost.time, near.times_s[-1] / TIME_UNIT_S),
            (cost.charge, x.charge[-1]),
            (cost.temperature, x.temperature[-1]),
            (cost.speed_squared, x.speed_squared[-1]),
        )
        return near.lateness_s.max() < self._late_s + _LATER_S and all(
            abs(end - worth.planned) < worth.leeway for worth, end in ends if worth
        )


class WholePlan(FarPlan):
    def __init__(self, plan: SolvedPlan, query: Query) -> None:
        super().__init__(plan)
        x, rest_s = plan.x, _REST_S_PER_STAGE * (plan.problem.horizon.stages - _QUICK_STAGES)
        self._query, self._rested_s = query, query.state.time_s + rest_s
        given_up = *x.overheat, *x.undercharge, *x.stack_overheat, *x.shortfall, x.late.max()
        self._is_strained = max(given_up) > ROUNDING
        """It gives something up, and its prices then change too sharply for a terminal cost."""
        self._empties_tank = "tank" in plan.program.families and plan.multipliers("tank") > ROUNDING
        """Hydrogen then has a price that the terminal cost does not pass on."""

    def is_current(self, query: Query) -> bool:
        limits, conditions, was = query.limits, query.conditions, self._query
        is_restricted = limits.restrictions != was.limits.restrictions
        if self._empties_tank or is_restricted or _is_news(conditions, was.conditions):
            return False
        return query.state.time_s < self._rested_s or not (
            self._is_strained or limits != was.limits or _has_moved(conditions, was.conditions)
        )


def _is_news(now: Conditions, was: Conditions) -> bool:
    return (
        _differ(now.fuel_cell_max_w, was.fuel_cell_max_w, _RATING_SHARE * was.fuel_cell_max_w)
        or _differ(now.cooling_max_w, was.cooling_max_w, _RATING_SHARE * was.cooling_max_w)
        or _differ(now.adhesion, was.adhesion)
    )


def _has_moved(now: Conditions, was: Conditions) -> bool:
    return _differ(now.ambient_c, was.ambient_c, _AIR_K) or any(
        _differ(getattr(now, name), getattr(was, name)) for name in _ESTIMATES
    )


def _differ(now: Values, was: Values, by: Values = 0.0) -> bool:
    """Of two outlooks, only the present counts."""
    if isinstance(now, np.ndarray) or isinstance(was, np.ndarray):
        now, was, by = (np.ravel(each)[0] for each in (now, was, by))
    return bool(abs(now - was) > by)
