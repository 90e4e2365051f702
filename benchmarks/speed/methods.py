"""The ways to re-plan. All share the controller's grid and model, and differ in the solve."""

from collections.abc import Mapping
from time import perf_counter
from typing import NamedTuple

from ...common.errors import SolverError
from ...controller.planner.plan import SolvedPlan
from ...controller.planner.problem.coefficients import Problem
from ...controller.planner.problem.statement_sparse import assemble
from ...controller.planner.replanner import Replanner
from ...controller.planner.solvers.clarabel_socp import solve_conic
from ...controller.planner.solvers.cvxpy_socp import solve_statement
from ...controller.planner.solvers.warm_start import shifted
from ...scenarios.scenario import Scenario
from ...simulation.briefing import brief
from .ipopt import Ipopt
from .recording import Call


class Attempt(NamedTuple):
    """One state through one method. The hydrogen is NaN if there was no plan."""

    solver: str
    wall_ms: float
    iterations: int
    hydrogen_kg: float


class Method(Replanner):
    """The controller's own re-planner, for recorded states."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(brief(scenario))
        self.previous: SolvedPlan | None = None
        self.latest: SolvedPlan | None = None
        self.untimed_s = 0.0

    def attempt(self, state: Call) -> Attempt:
        self.untimed_s = 0.0
        started = perf_counter()
        plan, record = self.replan(*state.args, **state.kwargs)
        wall_ms = 1e3 * (perf_counter() - started - self.untimed_s)
        self.previous, self.latest = self.latest, plan
        hydrogen_kg = float(plan.hydrogen_kg.sum()) if plan else float("nan")
        return Attempt(record.solver, wall_ms, record.iterations, hydrogen_kg)

    def skip(self) -> None:
        """Pass over some states, after which the latest plan is no start for the next."""
        self.latest = None


class Cvxpy(Method):
    """Builds the statement anew for each state."""

    def _solve(self, problem: Problem) -> SolvedPlan | None:
        try:
            return SolvedPlan(problem, assemble(problem), solve_statement(problem))
        except SolverError:
            return None


class WarmIpopt(Method):
    """Starts from its own previous solution, and falls back on Clarabel as the warm path does."""

    def __init__(self, scenario: Scenario, settings: Mapping[str, object]) -> None:
        super().__init__(scenario)
        self._ipopt_settings = settings
        self._ipopt: Ipopt | None = None

    def _solve(self, problem: Problem) -> SolvedPlan | None:
        program = assemble(problem)
        if self._ipopt is None or self._ipopt.template.shape != program.shape:
            started = perf_counter()
            self._ipopt = Ipopt(program, self._ipopt_settings)
            self.untimed_s = perf_counter() - started
        try:
            start = self.latest or SolvedPlan(problem, program, solve_conic(program))
            solution = self._ipopt.solve(program, *shifted(start, problem))
            return SolvedPlan(problem, program, solution or solve_conic(program))
        except SolverError:
            return None


def with_clarabel(scenario: Scenario) -> Scenario:
    """The same scenario, with every re-plan solved by Clarabel."""
    settings = scenario.controller.model_copy(update={"solver": "clarabel"})
    return scenario.model_copy(update={"controller": settings})
