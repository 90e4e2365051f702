"""Makes a plan drivable where a convex relaxation is slack: the penalty convex-concave procedure.

A stage may last longer than its speeds say, which lifts every power limit, and the DC link and
the battery may lose energy to nothing. Each such slack is concave in the variables, so its tangent
at the last plan lies above it. The problem is solved again with a price on those tangents, which
rises until no slack is left. The result is a local optimum.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...common.errors import SolverError
from ...common.units import Floats
from .plan import SolvedPlan
from .problem.coefficients import TIME_UNIT_S, Problem
from .problem.statement_sparse import assemble
from .problem.variables import split
from .solvers.clarabel_socp import WHOLE_JOURNEY, solve_conic

# A stage is tight if no more than this share of its time, or of the motors' power, is slack.
_TIGHT = 1e-3
# A shorter stage is judged as if it took this long, or the solver's rounding would count.
_SHORTEST = 1 / TIME_UNIT_S
_MOST_ROUNDS = 30
# In the problem's units. Every stage's price rises, or the slack would only move next door.
_FIRST_PRICE = 0.05
_RISE_WHERE_SLACK, _RISE_ELSEWHERE = 4.0, 2.0
# A tight plan is final once a round improves it by less than this share of its hydrogen.
_SETTLED = 2e-4
# The slope of a stage's time is infinite at rest.
_LEAST_SPEED = 1e-3


def is_tight(plan: SolvedPlan) -> bool:
    """Whether the train could drive every stage as planned."""
    return not (_slack(plan).any() or _brakes_too_hard(plan)) and max(plan.gaps) <= _TIGHT


def tightened(relaxed: SolvedPlan) -> SolvedPlan:
    """A plan that is tight, or else `relaxed` itself, which is then only a lower bound."""
    if is_tight(relaxed):
        return relaxed
    try:
        return _priced_out(relaxed) or relaxed
    except SolverError:
        return relaxed


def _priced_out(plan: SolvedPlan) -> SolvedPlan | None:
    problem = _with_true_first_brake(plan.problem)
    program = assemble(problem)
    prices = np.zeros((2, problem.horizon.stages))
    best, best_cost = None, np.inf
    for _ in range(_MOST_ROUNDS):
        slack = _slack(plan)
        rises = np.where(slack, _RISE_WHERE_SLACK, _RISE_ELSEWHERE)
        kinds = slack.any(axis=1)
        prices[kinds] = np.maximum(prices * rises, _FIRST_PRICE)[kinds]
        cost = program.cost + _time_tangent(plan, prices[0]) + _energy_tangent(plan, prices[1])
        plan = SolvedPlan(problem, program, solve_conic(replace(program, cost=cost), WHOLE_JOURNEY))
        if is_tight(plan):
            gain = best_cost - (value := program.evaluate(plan.solution.primal)[0])
            if gain > 0:
                best, best_cost = plan, value
            if gain < _SETTLED * plan.x.fuel_cell.sum():
                break
    return best


def _slack(plan: SolvedPlan) -> NDArray[np.bool_]:
    """For time and for energy, whether each stage is slack."""
    x, motion, link = plan.x, plan.problem.motion, plan.problem.link
    speeds = np.sqrt(np.maximum(x.speed_squared, 0))
    running = 2 * motion.length / np.maximum(speeds[:-1] + speeds[1:], _LEAST_SPEED)
    idle = (x.duration - running) * (1 - motion.standing)
    lost = plan.unused("link") + plan.unused("charge") + np.minimum(x.traction, x.regeneration)
    return np.array([idle, lost / link.motor_power]) > _TIGHT * np.maximum(x.duration, _SHORTEST)


def _time_tangent(plan: SolvedPlan, prices: Floats) -> Floats:
    """The gradient of the priced Δt − 2 Δs / (√z_i + √z_i+1)."""
    motion, gradient = plan.problem.motion, np.zeros_like(plan.solution.primal)
    of = split(gradient, plan.problem.counts)
    speeds = np.sqrt(np.maximum(plan.x.speed_squared, _LEAST_SPEED**2))
    per_speed = prices * motion.length / (speeds[:-1] + speeds[1:]) ** 2
    of.duration[:] = prices * (1 - motion.standing)
    of.speed_squared[:] = motion.free * (np.r_[per_speed, 0] + np.r_[0, per_speed]) / speeds
    return gradient


def _energy_tangent(plan: SolvedPlan, prices: Floats) -> Floats:
    """The gradient of the priced energy that is lost, or that the motors both give and take."""
    program, primal, x = plan.program, plan.solution.primal, plan.x
    weights = np.zeros(program.linear.size + 1)
    weights[program.families["link"].rows] = weights[program.families["charge"].rows] = prices
    ratios = program.numerators(primal) / program.denominators(primal)
    of_ratios = weights[program.owners]
    gradient: Floats = (
        program.denominators.matrix(len(primal)).T @ (of_ratios * ratios**2)
        - program.numerators.matrix(len(primal)).T @ (of_ratios * 2 * ratios)
        - program.linear.matrix(len(primal)).T @ weights[:-1]
    )
    of = split(gradient, plan.problem.counts)
    of.traction[:] += prices * (x.traction < x.regeneration)
    of.regeneration[:] += prices * (x.traction >= x.regeneration)
    return gradient


def _with_true_first_brake(problem: Problem) -> Problem:
    """So that no re-plan is infeasible, the model lets the first stage shed any speed at once."""
    motion = problem.motion
    if not problem.state.speed_mps:
        return problem
    brake_work = motion.brake_work.copy()
    scale = motion.length[0] / motion.length[1]  # a train on the move has two stages to its stop
    brake_work[0] = scale * brake_work[1]
    if change := motion.change:
        change = np.r_[scale * change[0][1], change[0][1:]], change[1]
    return replace(problem, motion=motion._replace(brake_work=brake_work, change=change))


def _brakes_too_hard(plan: SolvedPlan) -> bool:
    if not plan.problem.state.speed_mps:
        return False
    x, motion = plan.x, _with_true_first_brake(plan.problem).motion
    most_loss = -motion.change[0][0] if motion.change else np.inf
    over = x.friction[0] - (1 + _TIGHT) * motion.brake_work[0]
    return bool(over > 1e-6 or x.speed_squared[0] - x.speed_squared[1] > (1 + _TIGHT) * most_loss)
