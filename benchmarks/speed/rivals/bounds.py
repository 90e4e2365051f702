"""A program's rows of one variable as bounds on it, which cost an NLP solver much less."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....common.units import Floats
from ....controller.planner.problem.affine import Ints
from ....controller.planner.problem.sparse_program import Program, Rows

# A ratio is convex only where its denominator is positive. A cone implies that; a quotient cannot.
_LEAST_DENOMINATOR = 1e-6


class Box(NamedTuple):
    """The bounds on each variable, and the rows that they came from."""

    lower: Floats
    upper: Floats
    rows: Ints
    columns: Ints
    slopes: Floats
    sets_lower: Floats
    """1 for a row that is its variable's tightest lower bound, and 0 for the others."""
    sets_upper: Floats

    def multipliers(self, dual: Floats) -> Floats:
        """Those of the bounds, from those of all rows."""
        summed = np.bincount(self.columns, self.slopes * dual[self.rows], len(self.lower))
        return np.asarray(summed, np.float64)

    def row_multipliers(self, of_bounds: Floats) -> Floats:
        """Those of `rows`, from those of the bounds."""
        own = of_bounds[self.columns]
        return own * np.where(own > 0, self.sets_upper, self.sets_lower) / self.slopes


class Bounds:
    """Sorts the rows of programs with one shape and `kinds_of_rows` into bounds and others.

    It drops the rows that say nothing: those without bounds, and those of fixed variables alone,
    as in a dwell, which would leave the equations linearly dependent.
    """

    def __init__(self, program: Program) -> None:
        linear, entries = program.linear, _lone_entries(program.linear)
        self._entries = entries[~np.isin(linear.rows[entries], program.owners)]
        self._divisors = _lone_entries(program.denominators)
        is_equation, is_unbounded = kinds_of_rows(program)
        bounds = linear.rows[self._entries]
        fixed = linear.columns[self._entries][is_equation[bounds]]
        open_rows = np.union1d(linear.rows[~np.isin(linear.columns, fixed)], program.owners)
        dropped = np.concatenate([bounds, np.flatnonzero(is_unbounded), [linear.size]])
        self.general = np.setdiff1d(open_rows, dropped)
        self.is_equation = is_equation[self.general]

    def box(self, program: Program) -> Box:
        rows, columns, slopes, offsets = _terms(program.linear, self._entries)
        low, high = np.sort(
            (np.stack([program.lower, program.upper])[:, rows] - offsets) / slopes, 0
        )
        lower, upper = np.full(len(program.cost), -np.inf), np.full(len(program.cost), np.inf)
        np.maximum.at(lower, columns, low)
        np.minimum.at(upper, columns, high)
        sets_lower, sets_upper = 1.0 * (low == lower[columns]), 1.0 * (high == upper[columns])

        _, divisors, factors, constants = _terms(program.denominators, self._divisors)
        least = np.where(factors > 0, (_LEAST_DENOMINATOR - constants) / factors, -np.inf)
        np.maximum.at(lower, divisors, least)
        return Box(lower, upper, rows, columns, slopes, sets_lower, sets_upper)


def kinds_of_rows(program: Program) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which rows are equations, and which have no bound."""
    return program.lower == program.upper, np.isinf(program.lower) & np.isinf(program.upper)


def _lone_entries(stack: Rows) -> Ints:
    """The entries that have a row to themselves."""
    return np.flatnonzero(np.bincount(stack.rows)[stack.rows] == 1)


def _terms(stack: Rows, entries: Ints) -> tuple[Ints, Ints, Floats, Floats]:
    """The row, column, coefficient and constant of each entry that is not switched off."""
    entries = entries[stack.values[entries] != 0]
    rows = stack.rows[entries]
    return rows, stack.columns[entries], stack.values[entries], stack.constants[rows]
