"""The whole journey, planned once on a fine grid, with or without the controller's margins."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...common.errors import ImpossibleTimetableError, InputError
from ...common.units import KILO, Floats
from ...scenarios.nominal.track import Restriction, Track
from ...scenarios.nominal.train import Train
from ...signals import Briefing
from ..state import Conditions, State
from .grid import Grid, Horizon
from .grid.graded import Spacing
from .plan import SolvedPlan
from .problem.build import Model
from .problem.coefficients import Problem
from .problem.policy import Policy
from .problem.request import Request, expected_durations_s
from .problem.statement_sparse import assemble
from .refusals import (
    impossible,
    is_late,
    missed_passing_speed,
    require_heat_and_charge,
    require_hydrogen,
    require_own_constraints,
)
from .solvers.clarabel_socp import solve_conic
from .tightening import tightened
from .with_margins import grid_with_margins, policy_with_margins

Outlook = Callable[[Floats, Floats, Floats], Conditions]
"""The conditions in each stage, given its time, position and battery temperature."""

_FINE = Spacing(first_m=2.0, growth=0.1, longest_m=50.0)
_ROUGH = Spacing(first_m=6.0, growth=0.4, longest_m=250.0)
# In the problem's units: more than the solver's rounding.
_SPARE_CHARGE = 1e-3
# Running times by the two-pass method are good to about this share.
_FLAT_OUT_TOLERANCE = 0.002


class WholeJourneyPlanner:
    """One train on one route, from a known state through known conditions.

    Each plan has the least hydrogen, so the tank is no constraint but a check on the result.
    """

    def __init__(
        self,
        briefing: Briefing,
        start: State,
        outlook: Outlook,
        restrictions: Sequence[Restriction] = (),
        gates: Sequence[tuple[float, float]] = (),
        *,
        with_margins: bool = False,
        tighten: bool = True,
    ) -> None:
        """Without `tighten`, a slack relaxation is left as it is."""
        self._briefing, self._outlook = briefing, outlook
        self._start, self._tank_kg = replace(start, tank_kg=np.inf), start.tank_kg
        self._track = Track(briefing.route, briefing.train, restrictions)
        self._restrictions, self._gates, self._with_margins = restrictions, gates, with_margins
        self._tighten = tighten
        stack_margin_k = 0.0 if briefing.settings.plan_stack_temperature else None
        policy = (
            policy_with_margins(briefing) if with_margins else Policy(stack_margin_k=stack_margin_k)
        )
        policy = replace(policy, charge_before_time=True)
        self.model = Model(briefing, max(self._track.limits_mps), policy)

    def rough_plan(self) -> SolvedPlan:
        """Quick, and good enough to tell when the train is where."""
        return _solved(self.rough_problem())

    def rough_problem(self) -> Problem:
        return self.model.problem(self._request(_ROUGH))

    def best_plan(self) -> SolvedPlan:
        """The least hydrogen that keeps the timetable and every limit.

        If it is not `is_tight`, it is only a lower bound.
        """
        from .solvers.cvxpy_socp import solve_statement  # CVXPY takes a second to import

        problem = self.model.problem(self._request(_FINE, self.rough_plan()))
        plan = self._tight(SolvedPlan(problem, assemble(problem), solve_statement(problem)))
        require_own_constraints(plan)
        require_heat_and_charge(plan)
        if is_late(plan):
            raise self._impossible(plan if plan.solution.dual is not None else _solved(problem))
        if missed := missed_passing_speed(plan, self._briefing):
            raise InputError(missed)
        self.require_hydrogen(float(plan.hydrogen_kg.sum()))
        return plan

    def best_effort(self, *, credit_spare_charge: bool = False) -> SolvedPlan:
        """The same, but late if it must be.

        With `credit_spare_charge`, a journey that ends with charge to spare anyway is planned for
        the least hydrogen net of that charge, at the fuel cell's marginal efficiency.
        """
        # The grid is fixed in space, so conditions that change in time take a round more to settle.
        guide = _solved(self.model.problem(self._request(_ROUGH, self.rough_plan())))
        problem = self.model.problem(self._request(_FINE, guide))
        plan = self._tight(_solved(problem))
        require_own_constraints(plan)
        require_heat_and_charge(plan)
        self.require_hydrogen(float(plan.hydrogen_kg.sum()))
        if credit_spare_charge and plan.x.charge[-1] > _SPARE_CHARGE:
            worth = 1 / self._briefing.train.fuel_cell.marginal_efficiency
            credited = replace(problem, prices=problem.prices._replace(surplus=worth))
            thrifty = self._tight(_solved(credited))
            return thrifty if thrifty.hydrogen_kg.sum() <= self._tank_kg else plan
        return plan

    @cached_property
    def fastest_plan(self) -> SolvedPlan:
        """It keeps the battery's limits and restores its charge, with hydrogen to spare."""
        rough = _solved(self.model.problem(self._hurried(self._request(_ROUGH))))
        return self._tight(_solved(self.model.problem(self._hurried(self._request(_FINE, rough)))))

    def least_time_s(self) -> float:
        return float(self.fastest_plan.times_s[-1])

    def require_hydrogen(self, needed_kg: float) -> None:
        require_hydrogen(needed_kg, self._tank_kg, self._briefing.train.fuel_cell.tank_kg)

    def require_reachable(self) -> None:
        """Refuse a timetable that not even full power and full braking could keep."""
        horizon = self._request(_FINE).horizon
        elapsed_s = np.cumsum((1 - _FLAT_OUT_TOLERANCE) * horizon.flat_out_s + horizon.dwells_s)
        waited_s = self._start.time_s
        for node, earliest_s, latest_s in zip(
            horizon.timed_nodes, horizon.earliest_s, horizon.latest_s, strict=True
        ):
            waited_s = max(waited_s, earliest_s - elapsed_s[node - 1])
            if waited_s + elapsed_s[node - 1] > latest_s:
                problem = self.model.problem(self._request(_FINE, self.rough_plan()))
                raise self._impossible(self._tight(_solved(problem)))

    def _request(self, spacing: Spacing, guide: SolvedPlan | None = None) -> Request:
        """A guide, if there is one, says when the train is where and how warm its battery is."""
        start, train = self._start, self._briefing.train
        horizon = self._grid(spacing).horizon(start)
        if self._with_margins and start.speed_mps:
            horizon = _within_braking(horizon, train)
        if guide is None:
            durations_s = expected_durations_s(start, horizon)
            battery_c = np.full(horizon.stages, start.battery_c)
        else:
            along = guide.problem.horizon.progress_m
            durations_s = np.diff(np.interp(horizon.progress_m, along, guide.times_s))
            temperatures = guide.x.temperature + train.battery.max_c
            battery_c = np.interp(horizon.progress_m[1:], along, temperatures)
        times_s = start.time_s + np.cumsum(durations_s) - durations_s / 2
        conditions = self._outlook(times_s, horizon.positions_m[:-1], battery_c)
        return Request(start, horizon, conditions, durations_s)

    def _grid(self, spacing: Spacing) -> Grid:
        briefing, gates = self._briefing, self._gates
        if self._with_margins:
            rough = spacing is _ROUGH
            return grid_with_margins(briefing, self._start, self._restrictions, gates, rough=rough)
        train, points = briefing.train, briefing.passing_points
        return Grid(self._track, train, briefing.stops, spacing, passing_points=points, gates=gates)

    def _hurried(self, request: Request) -> Request:
        """The same request, due at the end at once and nowhere else."""
        latest_s = np.full_like(request.horizon.latest_s, np.inf)
        latest_s[-1] = self._start.time_s + request.horizon.flat_out_s.sum() / 2
        return replace(request, horizon=replace(request.horizon, latest_s=latest_s))

    def _tight(self, plan: SolvedPlan) -> SolvedPlan:
        return tightened(plan) if self._tighten else plan

    def _impossible(self, plan: SolvedPlan) -> ImpossibleTimetableError:
        return impossible(plan, self.least_time_s(), self._briefing)


def _within_braking(horizon: Horizon, train: Train) -> Horizon:
    """A running start may lie above the braking curves with margins. Full braking rejoins them."""
    brake_n = min(train.brake_force_kn * KILO, train.adhesion * train.weight_n)
    lengths_m = horizon.lengths_m
    shed = (brake_n * lengths_m + train.weight_n * np.diff(horizon.heights_m)) / train.inertia_kg
    if train.max_deceleration_mps2:
        shed = np.minimum(shed, train.max_deceleration_mps2 * lengths_m)
    ceilings_mps = horizon.ceilings_mps.copy()
    for node, squared in enumerate(ceilings_mps[0] ** 2 - 2 * np.cumsum(shed), start=1):
        if not 0 < ceilings_mps[node] ** 2 < squared:
            break
        ceilings_mps[node] = min(np.sqrt(squared), ceilings_mps[0])
    return replace(horizon, ceilings_mps=ceilings_mps)


def _solved(problem: Problem) -> SolvedPlan:
    program = assemble(problem)
    return SolvedPlan(problem, program, solve_conic(program))
