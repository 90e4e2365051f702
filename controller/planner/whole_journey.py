"""The whole journey, planned once on a fine grid, with or without the controller's margins."""

import logging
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
from .grid import Horizon
from .journey_grids import JourneyGrids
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
    require_memory,
    require_own_constraints,
)
from .solvers.clarabel_socp import AS_RELEASED, WHOLE_JOURNEY, Attempt, keeps_rows, solve_conic
from .tightening import is_tight, tightened
from .with_margins import margins_at_start, policy_with_margins

Outlook = Callable[[Floats, Floats, Floats], Conditions]
"""The conditions in each stage, given its time, position and battery temperature."""

COARSE_GRID = (
    "The route is too long for the fine grid, so the intervals are {:.1f} times as long as usual. "
    "Times and hydrogen are estimates, as a due time from timetable.margin_percent may be."
)

_log = logging.getLogger(__name__)

# In the problem's units: more than the solver's rounding.
_SPARE_CHARGE = 1e-3
# Running times by the two-pass method are good to about this share.
_FLAT_OUT_TOLERANCE = 0.002
# Two plans expect slightly different temperatures, which changes their times by far less than this.
_CLEARLY_EARLY = 0.01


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
        margins = margins_at_start(briefing, self._start, restrictions) if with_margins else None
        track = margins.track if margins else Track(briefing.route, briefing.train, restrictions)
        self._grids = JourneyGrids(briefing, track, self._start, gates, margins)
        self._with_margins, self._tighten = with_margins, tighten
        self._released: SolvedPlan | None = None
        stack_margin_k = 0.0 if briefing.settings.plan_stack_temperature else None
        policy = (
            policy_with_margins(briefing) if with_margins else Policy(stack_margin_k=stack_margin_k)
        )
        policy = replace(policy, charge_before_time=True)
        self.model = Model(briefing, max(track.limits_mps), policy)

    @property
    def coarseness(self) -> float:
        """Above 1 if the route is too long for the fine grid."""
        return self._grids.coarseness

    def rough_plan(self) -> SolvedPlan:
        """Quick, and good enough to tell when the train is where."""
        return _solved(self.rough_problem())

    def rough_problem(self) -> Problem:
        return self._problem(fine=False)

    def best_plan(self) -> SolvedPlan:
        """The least hydrogen that keeps the timetable and every limit.

        If it is not `is_tight`, it is only a lower bound.
        """
        plan = self._tight(_solved(self._fine_problem(self.rough_plan())))
        require_own_constraints(plan)
        require_heat_and_charge(plan)
        if is_late(plan):
            raise self._impossible(plan)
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
        problem = self._fine_problem(_solved(self._problem(self.rough_plan(), fine=False)))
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
        known = self._released if self.coarseness == 1 else None
        if known and keeps_rows(known.program, known.solution.primal):
            return self._tight(known)
        return self._tight(self._fastest(WHOLE_JOURNEY))

    def fastest_as_released(self) -> SolvedPlan:
        """The same as release 0.1.0 found it: never coarsened, tightened or checked."""
        require_memory(self._grids.horizon(fine=True, at_any_size=True).stages)
        self._released = self._fastest(AS_RELEASED, at_any_size=True)
        return self._released

    def least_time_s(self) -> float:
        return float(self.fastest_plan.times_s[-1])

    def is_clearly_keepable(self, due_s: float) -> bool:
        """Whether `fastest_plan` shows that, in steady weather, `best_plan` refuses nothing."""
        plan, horizon = self.fastest_plan, self._grids.horizon(fine=True)
        try:
            require_own_constraints(plan)
            require_heat_and_charge(plan)
            # The time to spare takes hydrogen too, though less than running does.
            self.require_hydrogen(float(plan.hydrogen_kg.sum() * due_s / plan.times_s[-1]))
        except InputError:
            return False
        times_s = (1 + _CLEARLY_EARLY) * plan.times_s[horizon.timed_nodes]
        early = (times_s <= np.r_[horizon.latest_s[:-1], due_s]).all()
        return bool(early) and is_tight(plan) and not missed_passing_speed(plan, self._briefing)

    def require_hydrogen(self, needed_kg: float) -> None:
        require_hydrogen(needed_kg, self._tank_kg, self._briefing.train.fuel_cell.tank_kg)

    def require_reachable(self) -> None:
        """Refuse a timetable that not even full power and full braking could keep."""
        horizon = self._grids.horizon(fine=True, at_any_size=True)
        elapsed_s = np.cumsum((1 - _FLAT_OUT_TOLERANCE) * horizon.flat_out_s + horizon.dwells_s)
        waited_s = self._start.time_s
        for node, earliest_s, latest_s in zip(
            horizon.timed_nodes, horizon.earliest_s, horizon.latest_s, strict=True
        ):
            waited_s = max(waited_s, earliest_s - elapsed_s[node - 1])
            if waited_s + elapsed_s[node - 1] > latest_s:
                problem = self._fine_problem(self.rough_plan())
                raise self._impossible(self._tight(_solved(problem)))

    def _fastest(self, attempts: Sequence[Attempt], at_any_size: bool = False) -> SolvedPlan:
        def solved(fine: bool, guide: SolvedPlan | None) -> SolvedPlan:
            request = self._request(self._grids.horizon(fine=fine, at_any_size=at_any_size), guide)
            return _solved(self.model.problem(self._hurried(request)), attempts)

        return solved(True, guide=solved(False, None))

    def _fine_problem(self, guide: SolvedPlan) -> Problem:
        if self.coarseness > 1:
            _log.warning(COARSE_GRID.format(self.coarseness))
        return self._problem(guide, fine=True)

    def _problem(self, guide: SolvedPlan | None = None, *, fine: bool) -> Problem:
        return self.model.problem(self._request(self._grids.horizon(fine=fine), guide))

    def _request(self, horizon: Horizon, guide: SolvedPlan | None) -> Request:
        """A guide, if there is one, says when the train is where and how warm its battery is."""
        start, train = self._start, self._briefing.train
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


def _solved(problem: Problem, attempts: Sequence[Attempt] = WHOLE_JOURNEY) -> SolvedPlan:
    program = assemble(problem)
    return SolvedPlan(problem, program, solve_conic(program, attempts))
