"""Clarabel, called directly: it solves any program from cold."""

import clarabel
import numpy as np
from scipy import sparse

from ....common.errors import SolverError
from ..problem.sparse_program import Program, Solution

_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
# A plan for a noisy train needs no more, and the default of 1e-8 takes several more iterations.
_TOLERANCE = 1e-7
# Clarabel scales a variable by its rows alone, so slacks with higher prices than this are rescaled.
_DEAREST = 1e3
ALWAYS_FEASIBLE = {"tol_infeas_abs": 0.0, "tol_infeas_rel": 0.0}
"""Every problem has an optimum, but high prices can pass Clarabel's test for an unbounded one."""


def solve_conic(program: Program) -> Solution:
    """Each ratio a²/b ≤ c becomes the cone ‖(2a, c − b)‖ ≤ c + b."""
    rows, width = program.linear.size, len(program.cost)
    # A ratio in the objective gets a variable and a row of its own: a²/b − epigraph ≤ 0.
    in_objective = program.owners == rows
    extra = int(in_objective.sum())
    owners = np.where(in_objective, rows + np.cumsum(in_objective) - 1, program.owners)
    columns = width + extra
    epigraphs = -sparse.eye_array(extra, columns, k=width, format="csr")
    linear = sparse.vstack([program.linear.matrix(columns), epigraphs], format="csr")
    upper = np.r_[program.upper - program.linear.constants, np.zeros(extra)]
    lower = np.r_[program.lower - program.linear.constants, np.full(extra, -np.inf)]

    plain = np.ones(rows + extra, bool)
    plain[owners] = False
    equal = lower == upper
    below, above = plain & ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)

    # Clarabel's form is offset − matrix × x in a cone. A cone's three rows must be adjacent.
    a, a0 = program.numerators.matrix(columns), program.numerators.constants
    b, b0 = program.denominators.matrix(columns), program.denominators.constants
    c, c0 = -linear[owners], upper[owners]
    adjacent = np.arange(3 * len(owners)).reshape(3, -1).T.ravel()
    cone_matrix = sparse.vstack([-c - b, -2 * a, b - c], format="csr")[adjacent]
    cone_offset = np.r_[c0 + b0, 2 * a0, c0 - b0][adjacent]
    matrix = sparse.vstack([linear[equal], linear[below], -linear[above], cone_matrix]).tocsc()
    matrix.eliminate_zeros()
    offset = np.r_[upper[equal], upper[below], -lower[above], cone_offset]
    sizes = [int(mask.sum()) for mask in (equal, below, above)]
    cones = [
        clarabel.ZeroConeT(sizes[0]),
        clarabel.NonnegativeConeT(sizes[1] + sizes[2]),
        *[clarabel.SecondOrderConeT(3)] * len(owners),
    ]

    cost = np.r_[program.cost, np.ones(extra)]
    scales = _DEAREST / np.maximum(cost, _DEAREST)
    matrix.data *= np.repeat(scales, np.diff(matrix.indptr))
    no_hessian = sparse.csc_array((columns, columns))
    solver = clarabel.DefaultSolver(no_hessian, cost * scales, matrix, offset, cones, _settings())
    result = solver.solve()
    if result.status not in _SOLVED:
        raise SolverError(f"Clarabel ended with {result.status}")

    of_equal, of_below, of_above, of_cones = np.split(np.array(result.z), np.cumsum(sizes))
    dual = np.zeros(rows + extra)
    dual[equal] = of_equal
    dual[below] += of_below
    dual[above] -= of_above
    dual[owners] = of_cones[0::3] + of_cones[2::3]
    return Solution("clarabel", (scales * result.x)[:width], dual[:rows], result.iterations)


def _settings() -> clarabel.DefaultSettings:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    for name, value in ALWAYS_FEASIBLE.items():
        setattr(settings, name, value)
    return settings
