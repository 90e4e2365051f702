"""The objective, stated once for CVXPY and for the direct solvers.

To add a cost, write a function that returns its terms and list it in `objective`.
"""

from typing import Any, NamedTuple

from ..state import Values
from .problem import Problem
from .variables import Variables

X = Variables[Any]
"""CVXPY expressions, `Affine` ones or numbers. All three have +, −, slices, and / by an array."""

# Too small to move the optimum; it only picks one of several equally good plans.
_TIE_BREAK = 1e-3


class Cost(NamedTuple):
    """The sum of weight × value; or of weight × value² / over, if that is given."""

    weight: Values
    value: Any
    over: Any = None


def objective(x: X, problem: Problem) -> list[Cost]:
    return [*hydrogen(x, problem), *penalties(x, problem), *tie_breaks(x, problem)]


def hydrogen(x: X, problem: Problem) -> list[Cost]:
    """The perspective of the fuel cell's convex fit: k0 Δt + k1 E + k2 E²/Δt."""
    fit = problem.fuel_cell
    return [
        Cost(fit.idle, x.duration),
        Cost(fit.linear, x.fuel_cell),
        Cost(fit.quadratic, x.fuel_cell, over=x.duration),
    ]


def penalties(x: X, problem: Problem) -> list[Cost]:
    """The price of each limit that is given up."""
    prices = problem.prices
    return [
        Cost(prices.overheat, x.overheat),
        Cost(prices.undercharge, x.undercharge),
        Cost(prices.late, x.late),
        Cost(prices.grace, x.grace),
        Cost(prices.early, x.early),
        Cost(prices.shortfall, x.shortfall),
    ]


def tie_breaks(x: X, problem: Problem) -> list[Cost]:
    """Small prices that keep the relaxations tight where energy or time is worth nothing."""
    prices = problem.prices
    return [
        Cost(prices.moving * (1 - problem.motion.standing), x.duration),
        Cost(-prices.surplus, x.charge[-1:]),
        Cost(_TIE_BREAK, x.temperature[-1:]),
        Cost(_TIE_BREAK, x.regeneration + x.discharge + x.recharge),
    ]
