"""Plans the rest of the journey from any state, again and again."""

from time import perf_counter

from ...scenarios.errors import SolverError
from ...scenarios.track import Track
from ...scenarios.units import KMH
from ...signals import Briefing
from ..allocation import BATTERY_POWER_SHARE
from ..braking import BrakingCurves
from ..records import Replan
from ..state import Conditions, State
from .assembly import assemble
from .conic import solve_conic
from .grid import Grid
from .model import Model, Request, expected_durations_s
from .plan import Gaps, Plan
from .policy import Policy
from .problem import Problem
from .shift import shifted
from .spacing import Spacing
from .warm import WarmSolver

# The plan brakes a little more gently than the supervisor, which therefore stays out of its way.
_CURVE_SHARE = 0.9
_GRACE_S = 1.0


class Replanner:
    def __init__(self, briefing: Briefing, track: Track, deceleration: float) -> None:
        train, settings = briefing.train, briefing.settings
        policy = Policy(
            temperature_margin_k=settings.temperature_margin_k,
            soc_margin=settings.soc_margin,
            battery_power_share=BATTERY_POWER_SHARE,
            grace_s=_GRACE_S,
        )
        self._model = Model(train, max(track.limits_mps), briefing.final_soc, policy)
        margin_mps = settings.speed_margin_kmh * KMH
        curves = BrakingCurves(track, train, _CURVE_SHARE * deceleration, margin_mps)
        size_m = settings.grid_m
        fine = Spacing(first_m=size_m / 50, growth=min(size_m / 500, 1.0), longest_m=size_m)
        coarse = Spacing(first_m=size_m / 4, growth=3 * fine.growth, longest_m=8 * size_m)
        self._grid = Grid(track, train, briefing.stops, fine, coarse, curves)
        self._warm = WarmSolver(settings.warm_start) if settings.solver == "osqp" else None
        self._previous: Plan | None = None

    def problem(self, state: State, conditions: Conditions) -> Problem:
        horizon = self._grid.horizon(state)
        expected_s = expected_durations_s(state, horizon)
        return self._model.problem(Request(state, horizon, conditions, expected_s))

    def replan(self, state: State, conditions: Conditions) -> tuple[Plan | None, Replan]:
        """A new plan, if a solver finds one, and the record of the attempt."""
        started = perf_counter()
        problem = self.problem(state, conditions)
        plan = self._previous = self._solve(problem)
        gaps = plan.gaps if plan else Gaps(0.0, 0.0, 0.0, 0.0)
        return plan, Replan(
            time_s=state.time_s,
            position_m=state.position_m,
            solver=plan.solution.solver if plan else "none",
            stages=problem.horizon.stages,
            iterations=plan.solution.iterations if plan else 0,
            wall_ms=1e3 * (perf_counter() - started),
            speed_gap=gaps.speed,
            time_gap=gaps.time,
            link_gap=gaps.link,
            charge_gap=gaps.charge,
        )

    def _solve(self, problem: Problem) -> Plan | None:
        """Clarabel takes the first solve, and any that the warm start does not serve."""
        program, solution = assemble(problem), None
        if self._warm and self._previous:
            solution = self._warm.solve(program, *shifted(self._previous, problem))
        try:
            return Plan(problem, program, solution or solve_conic(program))
        except SolverError:
            return None
