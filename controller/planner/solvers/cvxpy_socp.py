"""The SOCP of `statement_cvxpy`, built by CVXPY and solved by Clarabel."""

import warnings

import cvxpy as cp
import numpy as np

from ....common.errors import SolverError
from ..problem.coefficients import Problem
from ..problem.costs import objective
from ..problem.sparse_program import Solution
from ..problem.statement_cvxpy import PHYSICS, square_over_at_most
from ..problem.statement_sparse import assemble
from ..problem.variables import declare, places
from .clarabel_socp import ALWAYS_FEASIBLE, keeps_rows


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
    primal = np.asarray(vector.value)
    if convex.status == cp.OPTIMAL_INACCURATE and not keeps_rows(assemble(problem), primal):
        raise SolverError("Clarabel stopped short of its tolerance, and a constraint is broken")
    return Solution("cvxpy", primal, None, convex.solver_stats.num_iters or 0)
