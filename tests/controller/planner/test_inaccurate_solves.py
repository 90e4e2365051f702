"""An answer that the solver does not vouch for counts only if it keeps the constraints."""

from types import SimpleNamespace

import clarabel
import cvxpy as cp
import numpy as np
import pytest
from controller_rig import Rig, line, scenario

from hydrail.common.errors import SolverError
from hydrail.controller.planner.problem.statement_sparse import assemble
from hydrail.controller.planner.solvers.clarabel_socp import AS_RELEASED, Attempt, solve_conic
from hydrail.controller.planner.solvers.cvxpy_socp import solve_statement

CUT_SHORT = {"max_iter": 12} | {f"reduced_tol_{x}": 1e9 for x in ("feas", "gap_abs", "gap_rel")}
"""With these, Clarabel calls an early iterate AlmostSolved."""
UNREACHABLE = {"tol_gap_abs": 0.0, "tol_gap_rel": 0.0, "tol_feas": 0.0}
"""With these, it calls the optimum AlmostSolved."""


@pytest.fixture(scope="module")
def problem():
    rig = Rig(scenario(line(1000, 0.004), 150))
    return rig.problem(rig.start())


def test_an_answer_that_breaks_a_constraint_is_refused(problem):
    with pytest.raises(SolverError, match="AlmostSolved, but a constraint is broken"):
        solve_conic(assemble(problem), [Attempt(1e-7, CUT_SHORT)])


@pytest.mark.parametrize("settings", [CUT_SHORT, {"max_iter": 1}])
def test_a_failed_attempt_is_followed_by_the_next(problem, settings):
    program = assemble(problem)
    solution = solve_conic(program, [Attempt(1e-7, settings), Attempt(1e-7, {})])
    assert program.violation(solution.primal) < 1e-6


def test_an_almost_solved_optimum_is_accepted(problem):
    program = assemble(problem)
    almost, solved = solve_conic(program, [Attempt(1e-7, UNREACHABLE)]), solve_conic(program)
    assert program.evaluate(almost.primal)[0] == pytest.approx(program.evaluate(solved.primal)[0])


def test_only_the_released_due_time_takes_an_answer_unchecked(problem, monkeypatch):
    def solver(_, cost, __, offset, *___):
        status = clarabel.SolverStatus.AlmostSolved
        result = SimpleNamespace(status=status, iterations=1, x=np.ones(len(cost)), z=0 * offset)
        return SimpleNamespace(solve=lambda: result)

    monkeypatch.setattr(clarabel, "DefaultSolver", solver)
    assert solve_conic(assemble(problem), AS_RELEASED).iterations == 1
    with pytest.raises(SolverError, match="a constraint is broken"):
        solve_conic(assemble(problem))


def test_cvxpy_is_held_to_the_same_constraints(problem, monkeypatch):
    def solved_with(error):
        def almost(convex, **settings):
            solve(convex, **settings, **UNREACHABLE)
            assert convex.status == cp.OPTIMAL_INACCURATE
            for variable in convex.variables():
                variable.value = variable.value + error

        monkeypatch.setattr(cp.Problem, "solve", almost)
        return solve_statement(problem)

    solve = cp.Problem.solve
    assert assemble(problem).violation(solved_with(0.0).primal) < 1e-6
    with pytest.raises(SolverError, match="a constraint is broken"):
        solved_with(0.01)
