"""A program as Clarabel takes it: offset − matrix × x lies in a product of cones."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....common.units import Floats
from ..problem.affine import Ints
from ..problem.sparse_program import Program

# Clarabel scales a variable by its rows alone, so slacks with higher prices than this are rescaled.
_DEAREST = 1e3


class ConicForm(NamedTuple):
    """Its rows are the equations, the upper bounds, the lower bounds, and three for each ratio."""

    cost: Floats
    matrix: sparse.csc_array
    offset: Floats
    scales: Floats
    """The program's variables over those of this form."""
    equal: Ints
    """Which of the program's rows are equations."""
    below: Ints
    above: Ints

    def multipliers(self, program: Program, conic_dual: Floats) -> Floats:
        """Those of the program's rows."""
        ends = np.cumsum([len(self.equal), len(self.below), len(self.above)])
        of_equal, of_below, of_above, of_cones = np.split(conic_dual, ends)
        dual = np.zeros(program.linear.size + 1)
        dual[self.equal] = of_equal
        dual[self.below] += of_below
        dual[self.above] -= of_above
        dual[program.owners] = of_cones[0::3] + of_cones[2::3]
        return dual[:-1]


def conic_form(program: Program) -> ConicForm:
    """Each ratio a²/b ≤ c becomes the cone ‖(2a, c − b)‖ ≤ c + b.

    For a ratio in the objective, c is a variable of its own.
    """
    linear, a, b, owners = program.linear, program.numerators, program.denominators, program.owners
    upper, lower = program.upper - linear.constants, program.lower - linear.constants
    is_equal, is_below = lower == upper, np.append(np.isfinite(upper), False)
    is_below[owners] = False
    equal = np.flatnonzero(is_equal)
    below = np.flatnonzero(is_below[:-1] & ~is_equal)
    above = np.flatnonzero(np.isfinite(lower) & ~is_equal)
    as_is = np.concatenate([equal, below])
    cones = len(as_is) + len(above) + 3 * np.arange(len(owners))

    def copied(rows: Ints, to: Ints, sign: float) -> tuple[Ints, Ints, Floats]:
        places = np.full(linear.size + 1, -1)
        places[rows] = to
        places = places[linear.rows]
        kept = places >= 0
        return places[kept], linear.columns[kept], sign * linear.values[kept]

    free = cones[owners == linear.size]
    epigraphs, ones = len(program.cost) + np.arange(len(free)), np.ones(len(free))
    of_c, c_columns, c_values = copied(owners, cones, 1.0)
    entries = (
        copied(as_is, np.arange(len(as_is)), 1.0),
        copied(above, len(as_is) + np.arange(len(above)), -1.0),
        (of_c, c_columns, c_values),
        (free, epigraphs, -ones),
        (cones[b.rows], b.columns, -b.values),
        (cones[a.rows] + 1, a.columns, -2 * a.values),
        (of_c + 2, c_columns, c_values),
        (free + 2, epigraphs, -ones),
        (cones[b.rows] + 2, b.columns, b.values),
    )
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    c0 = np.append(upper, 0.0)[owners]
    of_cones = np.column_stack([c0 + b.constants, 2 * a.constants, c0 - b.constants])
    offset = np.concatenate([upper[as_is], -lower[above], of_cones.ravel()])
    cost = np.concatenate([program.cost, ones])
    matrix = sparse.csc_array((values, (rows, columns)), (len(offset), len(cost)))
    matrix.eliminate_zeros()
    scales = _DEAREST / np.maximum(cost, _DEAREST)
    matrix.data *= np.repeat(scales, np.diff(matrix.indptr))
    return ConicForm(cost * scales, matrix, offset, scales, equal, below, above)
