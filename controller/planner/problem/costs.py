"""The objective, stated once for CVXPY and for the direct solvers.

To add a cost, write a function that returns its terms and list it in `_PIECES`.
"""

from typing import Any, NamedTuple

import numpy as np

from ...state import Values
from .coefficients import TIME_UNIT_S, Problem
from .variables import KINDS, Variables, places

X = Variables[Any]
"""CVXPY expressions, `Affine` ones or numbers. All three have +, −, slices, and / by an array."""

# Too small to move the optimum; it only picks one of several equally good plans.
_TIE_BREAK = 1e-3
# However short the first stage is, the change into it is taken to last this long.
_QUICKEST_CHANGE = 0.2


class Cost(NamedTuple):
    """The sum of weight × value; or of weight × value² / over, if that is given."""

    weight: Values
    value: Any
    over: Any = None


def objective(x: X, problem: Problem) -> list[Cost]:
    return [cost for piece in _PIECES for cost in piece(x, problem)]


def hydrogen(x: X, problem: Problem) -> list[Cost]:
    """The perspective of the fuel cell's convex fit: k0 Δt + k1 E + k2 E²/Δt."""
    fit = problem.fuel_cell
    return [
        Cost(fit.idle, x.duration),
        Cost(fit.linear, x.fuel_cell),
        Cost(fit.quadratic, x.fuel_cell, over=x.duration),
    ]


def battery_wear(x: X, problem: Problem) -> list[Cost]:
    """A price on throughput, which capacity loss follows."""
    weight = problem.gentleness.wear
    return [Cost(weight, x.discharge + x.recharge)] if weight else []


def fuel_cell_ramps(x: X, problem: Problem) -> list[Cost]:
    """∫ (dP/dt)² dt. P = E/Δt is not convex, so it is linearised at half power."""
    gentleness = problem.gentleness
    if not gentleness.ramp:
        return []
    half = float(np.max(problem.fuel_cell.most_power)) / 2
    above_half = (x.fuel_cell - half * x.duration) / problem.expected_duration
    return _changes(gentleness.ramp, gentleness.fuel_cell_power - half, above_half, problem)


def jerk(x: X, problem: Problem) -> list[Cost]:
    """∫ (da/dt)² dt, where a = Δz / 2Δs."""
    gentleness, motion, z = problem.gentleness, problem.motion, x.speed_squared
    if not gentleness.jerk:
        return []
    acceleration = (z[1:] - z[:-1]) / (2 * motion.length + motion.standing)
    return _changes(gentleness.jerk, gentleness.acceleration, acceleration, problem)


def _changes(weight: float, present: float, values: Any, problem: Problem) -> list[Cost]:
    """Each step of a value from stage to stage, squared, over the time between their middles."""
    expected = problem.expected_duration
    return [
        Cost(weight, values[:1] - present, over=np.maximum(expected[:1], _QUICKEST_CHANGE)),
        Cost(weight, values[1:] - values[:-1], over=(expected[1:] + expected[:-1]) / 2),
    ]


def own_costs(x: X, problem: Problem) -> list[Cost]:
    if (cost := problem.own.cost) is None:
        return []
    parts = zip(KINDS, places(problem.counts), strict=True)
    return [Cost(cost[place], getattr(x, name)) for name, place in parts if cost[place].any()]


def penalties(x: X, problem: Problem) -> list[Cost]:
    """The price of each limit that is given up."""
    prices = problem.prices
    return [
        Cost(prices.overheat, x.overheat),
        Cost(prices.stack_overheat, x.stack_overheat),
        Cost(prices.undercharge, x.undercharge),
        Cost(prices.late, x.late),
        *([Cost(prices.slow, x.slow)] if problem.counts.has_least_speeds else []),
        Cost(prices.grace, x.grace),
        Cost(prices.early, x.early),
        Cost(prices.shortfall, x.shortfall),
    ]


def tie_breaks(x: X, problem: Problem) -> list[Cost]:
    """Small prices that keep the relaxations tight where energy or time is worth nothing."""
    return [
        Cost(problem.prices.moving * (1 - problem.motion.standing), x.duration),
        Cost(_TIE_BREAK, x.regeneration + x.discharge + x.recharge),
    ]


def final_state(x: X, problem: Problem) -> list[Cost]:
    """The terminal cost of a near horizon, or two more tie-breaks at the journey's end."""
    if (terminal := problem.terminal) is None:
        return [Cost(-problem.prices.surplus, x.charge[-1:]), Cost(_TIE_BREAK, x.temperature[-1:])]
    states = (
        (terminal.time, x.clock + problem.state.time_s / TIME_UNIT_S),
        (terminal.charge, x.charge),
        (terminal.temperature, x.temperature),
        (problem.stack and terminal.stack, x.stack),
        (terminal.speed_squared, x.speed_squared),
    )
    costs: list[Cost] = []
    for worth, state in states:
        if worth:
            excess = state[-1:] - worth.planned
            costs += Cost(worth.price, excess), Cost(worth.change / (2 * worth.leeway), excess, 1.0)
    return costs


_PIECES = (
    hydrogen,
    battery_wear,
    fuel_cell_ramps,
    jerk,
    own_costs,
    penalties,
    tie_breaks,
    final_state,
)
