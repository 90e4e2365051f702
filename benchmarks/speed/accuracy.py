"""How far a plan lies from the optimum of the very program that it solves."""

from typing import NamedTuple

from ...common.units import HYDROGEN_J_PER_KG
from ...controller.planner.plan import SolvedPlan
from ...controller.planner.solvers.clarabel_socp import WHOLE_JOURNEY, solve_conic
from ...controller.planner.solvers.osqp_sqp import TOLERANCE
from .rivals.stages import slack_columns

_UNUSED = 1e-6


class Accuracy(NamedTuple):
    solver: str
    iterations: int
    gap: float
    """Of the objective, as a share of the optimum's hydrogen, without the noise in the slacks.

    A slack that should be zero counts as zero while it is within the tolerance of the rows.
    Otherwise 0.0001 K of overheating, at its price, would outweigh any error in hydrogen.
    """
    raw_gap: float


def accuracy_of(plan: SolvedPlan) -> Accuracy:
    program, (solver, x, _, iterations) = plan.program, plan.solution
    optimum = SolvedPlan(plan.problem, program, solve_conic(program, WHOLE_JOURNEY))
    best, slacks, quiet = optimum.solution.primal, slack_columns(program), x.copy()
    noise = slacks[(best[slacks] < _UNUSED) & (abs(x[slacks]) < TOLERANCE)]
    quiet[noise] = best[noise]
    hydrogen = float(optimum.hydrogen_kg.sum()) * HYDROGEN_J_PER_KG / plan.problem.energy_unit_j
    least, *objectives = (program.evaluate(point)[0] for point in (best, quiet, x))
    return Accuracy(solver, iterations, *(abs(value - least) / hydrogen for value in objectives))
