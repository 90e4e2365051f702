"""Constraints between quantities in SI, divided by their expected size for the solver."""

from collections.abc import Sequence
from typing import TypeAlias

import cvxpy as cp
import numpy as np

from ..state import Values

Term: TypeAlias = cp.Expression | Values


def equal(left: Term, right: Term, size: Values) -> cp.Constraint:
    return _over(left - right, size) == 0


def at_most(left: Term, right: Term, size: Values) -> cp.Constraint:
    return _over(left - right, size) <= 0


def between(least: Term, value: Term, most: Term, size: Values) -> list[cp.Constraint]:
    return [at_most(least, value, size), at_most(value, most, size)]


def squares_at_most(roots: Sequence[Term], bound: Term, size: Values) -> cp.Constraint:
    """Σ root² ≤ bound, entry by entry: a second-order cone."""
    scaled = [2 * _over(root, np.sqrt(size)) for root in roots]
    return cp.SOC(_over(bound, size) + 1, cp.vstack([*scaled, _over(bound, size) - 1]), axis=0)


def product_at_least(
    one: Term, other: Term, root: Term, one_size: Values, other_size: Values
) -> cp.Constraint:
    """root² ≤ one × other, with neither factor negative: a rotated second-order cone."""
    one, other = _over(one, one_size), _over(other, other_size)
    root = _over(root, np.sqrt(one_size * other_size))
    return cp.SOC(one + other, cp.vstack([2 * root, one - other]), axis=0)


def _over(value: Term, size: Values) -> cp.Expression:
    return cp.multiply(1 / size, value)
