"""Finds the stage of each variable and row of a program, for solvers that exploit the stages."""

from typing import NamedTuple

import numpy as np

from ....controller.planner.problem.affine import Ints
from ....controller.planner.problem.sparse_program import Program
from ....controller.planner.problem.variables import KINDS, Counts, Per, declare, places

_UNKNOWN = -1


class Stages(NamedTuple):
    """A stage decides its own variables and those of the node at its end."""

    size: int
    of_columns: Ints
    """The stage that decides each variable."""
    last_use: Ints
    """The last stage that needs each variable, once the long rows are running sums."""
    of_rows: Ints
    """The stage that decides the last of each row's variables."""
    of_ratios: Ints
    long_rows: dict[int, int]
    """The first stage of each row that sums over many, such as a clock."""


def find_stages(program: Program) -> Stages:
    counts, height = counts_of(program), program.linear.size
    linear, tops, bottoms = program.linear, program.numerators, program.denominators
    # A ratio in the objective counts as a row of its own.
    size = height + len(program.owners)
    homes = np.where(program.owners < height, program.owners, np.arange(height, size))
    rows = np.concatenate([linear.rows, homes[tops.rows], homes[bottoms.rows]])
    columns = np.concatenate([linear.columns, tops.columns, bottoms.columns])

    stages = _placed_by_first_use(_known_stages(counts), rows, columns, size)
    last = np.maximum(_largest(rows, stages[columns], size), 0)
    local = ~np.isin(columns, journey_columns(program))
    reach = _largest(rows[local], (last[rows] - stages[columns])[local], size)
    long = np.setdiff1d(np.flatnonzero(reach[:height] > 1), program.owners)
    uses = np.where(np.isin(rows, long), stages[columns], last[rows])
    return Stages(
        size=counts.stages,
        of_columns=stages,
        last_use=np.maximum(_largest(columns, uses, len(stages)), stages),
        of_rows=last[:height],
        of_ratios=last[homes],
        long_rows={int(row): int(stages[columns[rows == row]].min()) for row in long},
    )


def counts_of(program: Program) -> Counts:
    shape: object = program.shape
    while not isinstance(shape, Counts):
        assert isinstance(shape, tuple)
        shape = shape[0]
    return shape


def journey_columns(program: Program) -> Ints:
    """Those of the slacks that the whole horizon shares."""
    kinds = zip(places(counts_of(program)), KINDS.values(), strict=True)
    return np.array([place.start for place, per in kinds if per is Per.JOURNEY])


def slack_columns(program: Program) -> Ints:
    """Those of the amounts by which soft constraints are given up."""
    x = declare(counts_of(program), lambda place: np.arange(place.start, place.stop))
    return np.concatenate([x.early, x.grace, x.late, x.slow, journey_columns(program)])


def _known_stages(counts: Counts) -> Ints:
    def of(per: Per) -> Ints:
        if per in (Per.STAGE, Per.STACK_STAGE, Per.NODE):
            return np.maximum(np.arange(counts.of(per)) - (per is Per.NODE), 0)
        return np.full(counts.of(per), _UNKNOWN)

    return np.concatenate([of(per) for per in KINDS.values()])


def _placed_by_first_use(stages: Ints, rows: Ints, columns: Ints, size: int) -> Ints:
    """Give each clock and slack the stage of the earliest row that needs it."""
    end = stages.max()
    while True:
        uses = _largest(rows, stages[columns], size)[rows]
        new = (uses != _UNKNOWN) & (stages[columns] == _UNKNOWN)
        if not new.any():
            return np.maximum(stages, 0)
        before_end = _largest(columns[new], end - uses[new], len(stages))
        stages = np.where(before_end == _UNKNOWN, stages, end - before_end)


def _largest(groups: Ints, values: Ints, size: int) -> Ints:
    largest = np.full(size, _UNKNOWN)
    np.maximum.at(largest, groups, values)
    return largest
