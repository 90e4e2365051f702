"""The QP model of a program at a point, in the step d from that point.

    minimise ½ dᵀ P d + qᵀ d   subject to   lower ≤ A d ≤ upper

P is the Hessian of the Lagrangian. With r = a/b, a ratio a²/b has the gradient 2r ∇a − r² ∇b and
the Hessian (2/b) g gᵀ, where g = ∇a − r ∇b. So P is positive semidefinite term by term.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ....common.units import Floats
from ..problem.affine import Ints
from ..problem.sparse_program import Program

# AMD's default: a line of a matrix of order n is dense above this multiple of √n entries.
_AMD_DENSE = 10
# Padding pays for a line with this share of that many entries, and at least this number.
_LONG_SHARE, _LONG_ENTRIES = 1 / 8, 200


class Pattern:
    """Where each of a list of entries, with repeats, is stored in a compressed-column matrix."""

    def __init__(self, rows: Ints, columns: Ints, shape: tuple[int, int]) -> None:
        cells = np.concatenate([columns * shape[0] + rows, *self._zeros(rows, columns, shape)])
        # The entries come in rising runs, which a stable sort merges faster than `np.unique` sorts.
        order = np.argsort(cells, kind="stable")
        cells = cells[order]
        first = np.concatenate([[True], cells[1:] != cells[:-1]])
        slots = np.empty_like(order)
        slots[order] = np.cumsum(first) - 1
        cells = cells[first]
        self._slots, self.shape = slots[: len(rows)], shape
        self.columns, self.rows = np.divmod(cells, shape[0])
        self.starts = np.searchsorted(cells, np.arange(shape[1] + 1) * shape[0])

    def store(self, entries: Floats) -> Floats:
        return np.asarray(np.bincount(self._slots, entries, len(self.rows)), np.float64)

    def matrix(self, stored: Floats) -> sparse.csc_matrix:
        return sparse.csc_matrix((stored, self.rows, self.starts), self.shape)

    def _zeros(self, rows: Ints, columns: Ints, shape: tuple[int, int]) -> list[Ints]:
        """The cells to store although no entry is in them."""
        return []


class PaddedPattern(Pattern):
    """A Jacobian whose long rows and columns are filled up with zeros.

    OSQP orders its linear system with AMD, which sets dense lines aside. A line through every
    stage, such as the clock or a slack, falls short of dense and makes the ordering quadratic.
    """

    def _zeros(self, rows: Ints, columns: Ints, shape: tuple[int, int]) -> list[Ints]:
        height, width = shape
        dense = math.floor(_AMD_DENSE * math.sqrt(height + width)) + 1
        long = max(_LONG_SHARE * dense, _LONG_ENTRIES)
        across, down = np.arange(min(dense, width)) * height, np.arange(min(dense, height))
        return [
            *(row + across for row in np.flatnonzero(np.bincount(rows) > long)),
            *(column * height + down for column in np.flatnonzero(np.bincount(columns) > long)),
        ]


class Quadratic(NamedTuple):
    """The matrices are the stored values of their `Pattern`."""

    hessian: Floats
    gradient: Floats
    jacobian: Floats
    lower: Floats
    upper: Floats


class Step(NamedTuple):
    """A QP solver's answer."""

    primal: Floats
    dual: Floats
    iterations: int
    is_solved: bool


class Modeller:
    """Makes QP models of all programs of one shape."""

    def __init__(self, program: Program) -> None:
        height, width = program.linear.size, len(program.cost)
        self.template = program
        ratios = np.concatenate([program.numerators.rows, program.denominators.rows])
        self._columns = np.concatenate([program.numerators.columns, program.denominators.columns])
        owners = program.owners[ratios]
        self._in_rows, self._in_cost = (
            np.flatnonzero(owners < height),
            np.flatnonzero(owners == height),
        )
        self.jacobian = PaddedPattern(
            np.concatenate([program.linear.rows, owners[self._in_rows]]),
            np.concatenate([program.linear.columns, self._columns[self._in_rows]]),
            (height, width),
        )
        left, right = _pairs_within(ratios)
        upper = self._columns[left] <= self._columns[right]
        self._left, self._right = left[upper], right[upper]
        self._pair_ratios = ratios[self._left]
        diagonal = np.arange(width)
        self.hessian = Pattern(
            np.concatenate([self._columns[self._left], diagonal]),
            np.concatenate([self._columns[self._right], diagonal]),
            (width, width),
        )

    def model(self, program: Program, x: Floats, dual: Floats, damping: Floats) -> Quadratic:
        """`damping` is added to the diagonal of the Hessian."""
        tops, bottoms = program.numerators, program.denominators
        a, b = tops(x), bottoms(x)
        r = a / b
        top_r, bottom_r = r[tops.rows], r[bottoms.rows]
        slopes = np.concatenate([2 * top_r * tops.values, -(bottom_r**2) * bottoms.values])
        g = np.concatenate([tops.values, -bottom_r * bottoms.values])
        curvature = 2 * np.append(np.maximum(dual, 0), 1)[program.owners] / b
        pairs = curvature[self._pair_ratios] * g[self._left] * g[self._right]
        values = program.linear(x) + np.bincount(program.owners, a * r, len(dual) + 1)[:-1]
        in_cost = np.bincount(self._columns[self._in_cost], slopes[self._in_cost], len(x))
        return Quadratic(
            hessian=self.hessian.store(np.concatenate([pairs, damping])),
            gradient=program.cost + in_cost,
            jacobian=self.jacobian.store(
                np.concatenate([program.linear.values, slopes[self._in_rows]])
            ),
            lower=program.lower - values,
            upper=program.upper - values,
        )


def _pairs_within(groups: Ints) -> tuple[Ints, Ints]:
    """Every ordered pair of entries that belong to the same group."""
    order = np.argsort(groups, kind="stable")
    counts = np.bincount(groups)
    sizes, starts = counts[groups], (np.cumsum(counts) - counts)[groups]
    left = np.repeat(np.arange(len(groups)), sizes)
    within = np.arange(len(left)) - (np.cumsum(sizes) - sizes)[left]
    return left, order[starts[left] + within]
