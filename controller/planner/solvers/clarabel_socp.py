"""Clarabel, called directly: it solves any program from cold."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from ....common.errors import SolverError
from ....common.units import Floats
from ..problem.sparse_program import Program, Solution
from .conic_form import ConicForm, conic_form

# Rows are of order one, so this is about 1 kJ, 0.01 s or 0.001 K.
_ROW_TOLERANCE = 1e-3
_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
ALWAYS_FEASIBLE = {"tol_infeas_abs": 0.0, "tol_infeas_rel": 0.0}
"""Every problem has an optimum, but high prices can pass Clarabel's test for an unbounded one."""


class Attempt(NamedTuple):
    """One way to run Clarabel."""

    tolerance: float
    settings: Mapping[str, object]
    checks_rows: bool = True


# A plan for a noisy train needs no more, and the default of 1e-8 takes several more iterations.
_PLAIN = Attempt(1e-7, {})
# Precise enough to judge the slack of each stage, and quicker on a large problem. With no iterative
# refinement the regularisation must be slight, or a long journey's clock stalls the solve.
# One that stalls all the same counts if it is as good as a plain one.
_PRECISE = Attempt(
    1e-9,
    {
        "iterative_refinement_enable": False,
        "static_regularization_constant": 1e-10,
        "max_iter": 100,
        **{f"reduced_tol_{name}": _PLAIN.tolerance for name in ("gap_abs", "gap_rel", "feas")},
    },
)
REPLAN = _PRECISE._replace(tolerance=_PLAIN.tolerance), _PLAIN
WHOLE_JOURNEY = _PRECISE, _PLAIN
AS_RELEASED = _PLAIN._replace(checks_rows=False), _PRECISE
"""It takes whatever release 0.1.0 would have taken."""


def solve_conic(program: Program, attempts: Sequence[Attempt] = REPLAN) -> Solution:
    """The first answer that keeps the rows. Clarabel's own tolerances are only relative."""
    form, iterations, failures = conic_form(program), 0, []
    for attempt in attempts:
        result = _run(form, len(program.owners), attempt)
        iterations += result.iterations
        primal = (form.scales * result.x)[: len(program.cost)]
        if result.status not in _SOLVED:
            failures.append(str(result.status))
        elif attempt.checks_rows and not keeps_rows(program, primal):
            failures.append(f"{result.status}, but a constraint is broken")
        else:
            dual = form.multipliers(program, np.array(result.z))
            return Solution("clarabel", primal, dual, iterations)
    raise SolverError(f"Clarabel ended with {failures[0]}")


def keeps_rows(program: Program, primal: Floats) -> bool:
    return program.violation(primal) <= _ROW_TOLERANCE


def _run(form: ConicForm, ratios: int, attempt: Attempt) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = attempt.tolerance
    for name, value in {**ALWAYS_FEASIBLE, **attempt.settings}.items():
        setattr(settings, name, value)
    cones = [
        clarabel.ZeroConeT(len(form.equal)),
        clarabel.NonnegativeConeT(len(form.below) + len(form.above)),
        *[clarabel.SecondOrderConeT(3)] * ratios,
    ]
    no_hessian = sparse.csc_array((len(form.cost), len(form.cost)))
    data = no_hessian, form.cost, form.matrix, form.offset, cones
    return clarabel.DefaultSolver(*data, settings).solve()
