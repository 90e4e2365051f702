"""The sparsity of the matrices that OSQP is given."""

import math

import numpy as np
from scipy import sparse

from ...scenarios.units import Floats
from .affine import Ints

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
        self._slots, self._shape = slots[: len(rows)], shape
        self.rows = cells % shape[0]
        self._starts = np.searchsorted(cells, np.arange(shape[1] + 1) * shape[0])

    def store(self, entries: Floats) -> Floats:
        return np.asarray(np.bincount(self._slots, entries, len(self.rows)), np.float64)

    def matrix(self, stored: Floats) -> sparse.csc_matrix:
        return sparse.csc_matrix((stored, self.rows, self._starts), self._shape)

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
