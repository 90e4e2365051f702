"""The unknowns and rows of a program, in the order and form that a solver needs.

A layout may add unknowns, each with an equation that links it to the stage before:

- a running sum, in each stage of a row that sums over many;
- a copy of a variable, in each later stage that needs it.
"""

from typing import NamedTuple

import numpy as np

from ....common.units import Floats
from ....controller.planner.problem.affine import Ints
from ....controller.planner.problem.sparse_program import Program
from .stages import Stages, find_stages, journey_columns


class RunningSums:
    """Splits each long row into one for each stage. Sum i is defined by the row `height` + i."""

    def __init__(self, program: Program, stages: Stages) -> None:
        linear, height = program.linear, program.linear.size
        self.rows = linear.rows.copy()
        """Of each linear entry."""
        self.entry_stages = stages.of_rows[linear.rows]
        closed: list[int] = []
        taken_by: list[int] = []
        firsts: list[int] = []
        for row, first in stages.long_rows.items():
            start, count, own = len(firsts), stages.of_rows[row] - first, linear.rows == row
            chain = np.append(height + start + np.arange(count), row)
            self.entry_stages[own] = stages.of_columns[linear.columns[own]]
            self.rows[own] = chain[self.entry_stages[own] - first]
            closed += range(first, first + count)
            taken_by += chain[1:].tolist()
            firsts += [start] * count
        self.stages = np.array(closed, np.intp)
        """The last stage that each sum includes."""
        self.taken_by = np.array(taken_by, np.intp)
        """The row that each sum is a term of."""
        self._firsts = np.array(firsts, np.intp)
        self._entries = np.flatnonzero(self.rows >= height)
        self._sums, self._columns = self.rows[self._entries] - height, linear.columns[self._entries]

    def __call__(self, program: Program, x: Floats) -> Floats:
        terms = program.linear.values[self._entries] * x[self._columns]
        steps = np.bincount(self._sums, terms, len(self.stages))
        totals = steps.cumsum()
        return np.asarray(totals - (totals - steps)[self._firsts], np.float64)


class Layout(NamedTuple):
    """The unknowns are numbered: each variable followed by its copies, and then the sums."""

    stages: Stages
    sums: RunningSums
    lives: Ints
    """For each variable, 1 and the number of its copies."""
    order: Ints
    """The unknowns, as the solver takes them."""
    at: Ints
    """The stage of each unknown."""
    added: Ints
    """The unknowns that are copies or sums, by stage. To an optimal control solver, the states."""


def flat(program: Program) -> Layout:
    """The program as it is."""
    stages = find_stages(program)._replace(long_rows={})
    at = stages.of_columns
    lives, order = np.ones_like(at), np.arange(len(at))
    return Layout(stages, RunningSums(program, stages), lives, order, at, order[:0])


def arrow(program: Program) -> Layout:
    """Stage by stage, with the slacks that all stages share at the end."""
    stages = find_stages(program)
    sums, width = RunningSums(program, stages), len(program.cost)
    at = np.append(stages.of_columns, sums.stages + 1)
    # What the next stage needs comes last in each, which keeps the coupling blocks small.
    keys = np.append(2 * at[:width] + (stages.last_use > at[:width]), 2 * sums.stages + 1)
    shared = journey_columns(program)
    keys[shared[stages.last_use[shared] > at[shared] + 1]] = 2 * stages.size
    order = np.argsort(keys, kind="stable")
    return Layout(stages, sums, np.ones(width, np.intp), order, at, order[order >= width])


def optimal_control(program: Program) -> Layout:
    """The states and then the controls of each stage. A row sees only those of its own stage."""
    stages = find_stages(program)
    sums, lives = RunningSums(program, stages), stages.last_use - stages.of_columns + 1
    ages = np.arange(lives.sum()) - np.repeat(lives.cumsum() - lives, lives)
    at = np.append(np.repeat(stages.of_columns, lives) + ages, sums.stages + 1)
    is_state = np.append(ages > 0, np.ones(len(sums.stages), bool))
    order = np.lexsort((~is_state, at))
    return Layout(stages, sums, lives, order, at, order[is_state[order]])
