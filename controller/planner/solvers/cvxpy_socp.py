"""The SOCP of `statement_cvxpy`, built by CVXPY and solved by Clarabel."""

import logging
import warnings

import cvxpy as cp
import numpy as np

from ....common.errors import SolverError
from ..problem.coefficients import Problem
from ..problem.costs import objective
from ..problem.sparse_program import Solution
from ..problem.statement_cvxpy import PHYSICS, square_over_at_most
from ..problem.variables import declare, places
from .clarabel_socp import ALWAYS_FEASIBLE

_log = logging.getLogger(__name__)


def solve_statement(problem: Problem) -> Solution:
    """Build the problem in CVXPY and solve it with Clarabel."""
    vector = cp.Variable(places(problem.counts)[-1].stop)
    x = declare(problem.counts, lambda place: vector[place] if place.stop > place.start else None)
    constraints = [constraint for piece in PHYSICS for constraint in piece(x, problem)]
    terms = []
    for weight, value, over in objective(x, problem):
        if over is not None:
            epigraph = cp.Variable(value.size)
            constraints.append(square_over_at_most(value, over, epigraph))
            value = epigraph
        terms.append(cp.sum(cp.multiply(weight, value)))
    convex = cp.Problem(cp.Minimize(sum(terms)), constraints)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            convex.solve(solver=cp.CLARABEL, **ALWAYS_FEASIBLE)
    except cp.SolverError as error:
        raise SolverError("Clarabel failed on numerical grounds") from error
    if convex.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise SolverError(f"Clarabel found the problem {convex.status}")
    if convex.status == cp.OPTIMAL_INACCURATE:
        _log.warning("Clarabel stopped short of its tolerance, so this plan may be inaccurate.")
    return Solution("cvxpy", np.asarray(vector.value), None, convex.solver_stats.num_iters or 0)
