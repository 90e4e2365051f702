"""The statement, handed to Clarabel."""

import warnings

import cvxpy as cp
import numpy as np

from ...common.errors import SolverError
from .constraints import MODELS, hydrogen
from .plan import PaperPlan
from .problem import PaperProblem
from .variables import PaperVariables, units_of

SETTINGS = {
    # Every row and column is scaled already, and scaling them again takes more iterations.
    "equilibrate_enable": False,
    "tol_gap_abs": 1e-7,
    "tol_gap_rel": 1e-7,
    "tol_feas": 1e-7,
}


def solve(problem: PaperProblem) -> PaperPlan | None:
    """The optimum, or None if the problem is infeasible."""
    units = units_of(problem)
    x = PaperVariables(*(cp.multiply(unit, cp.Variable(len(unit))) for unit in units))
    constraints = [constraint for model in MODELS for constraint in model(x, problem, units)]
    convex = cp.Problem(cp.Minimize(hydrogen(x, problem, units)), constraints)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the plan says so
            convex.solve(solver=cp.CLARABEL, **SETTINGS)
    except cp.SolverError as error:
        raise _failure("failed on numerical grounds") from error
    if convex.status in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
        return None
    if convex.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise _failure(f"did not converge ({convex.status})")
    values = PaperVariables(*(np.asarray(variable.value) for variable in x))
    return PaperPlan(problem, values, accurate=convex.status == cp.OPTIMAL)


def _failure(cause: str) -> SolverError:
    return SolverError(f"Clarabel {cause} in the paper's formulation. Use the energy formulation.")
