"""OSQP's iterations on one re-plan, from the shifted solution and from cold."""

from typing import NamedTuple

import osqp

from ...common.units import Floats
from ...controller.planner.plan import SolvedPlan
from ...controller.planner.problem.coefficients import Problem
from ...controller.planner.problem.statement_sparse import assemble
from ...controller.planner.solvers.osqp_sqp import WarmSolver
from ...controller.planner.solvers.qp_model import Modeller, Quadratic
from ...controller.planner.solvers.warm_start import shifted
from .recording import calls_to


class Count(NamedTuple):
    iterations: int
    """All that were spent. If there was no solution, the number needed is higher."""
    solved: bool


class Iterations(NamedTuple):
    warm: Count
    cold: Count
    """With the settings of the warm path."""
    stock: Count
    """Cold, with OSQP's default settings, on the first QP of the warm path."""


def count_iterations(previous: SolvedPlan, problem: Problem) -> Iterations:
    program, (x, dual) = assemble(problem), shifted(previous, problem)

    def count(solver: WarmSolver) -> Count:
        solution = solver.solve(program, x, dual)
        return Count(solver.iterations, solution is not None and solution.solver == "osqp")

    with calls_to(Modeller, "model") as models:
        warm = count(WarmSolver())
    cold = count(WarmSolver(warm_start=False))
    if not models:  # the disturbance was so large that OSQP was not tried
        return Iterations(warm, cold, Count(0, solved=False))
    modeller = Modeller(program)
    model = modeller.model(*models[0].args, **models[0].kwargs)
    return Iterations(warm, cold, _with_defaults(modeller, model, start=-x))


def _with_defaults(modeller: Modeller, model: Quadratic, start: Floats) -> Count:
    solver = osqp.OSQP(algebra="builtin")
    solver.setup(
        modeller.hessian.matrix(model.hessian),
        model.gradient,
        modeller.jacobian.matrix(model.jacobian),
        model.lower,
        model.upper,
        verbose=False,
    )
    # The unknown is a step from the shifted plan, so OSQP's start of zero would be a warm one.
    solver.warm_start(x=start)
    info = solver.solve(raise_error=False).info
    return Count(info.iter, info.status_val == osqp.SolverStatus.OSQP_SOLVED)
