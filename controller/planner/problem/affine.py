"""Affine expressions that cost microseconds to build, for assembling sparse matrices directly."""

from typing import NamedTuple, Self

import numpy as np
from numpy import ndarray
from numpy.typing import NDArray

from ...state import Values

Ints = NDArray[np.intp]
_ONE = 1.0


class Term(NamedTuple):
    """Variables times coefficients, one for each row unless `rows` says where each belongs."""

    columns: Ints
    coefficients: Values
    rows: Ints | None = None


Entries = tuple[Ints, Values, Ints | None]
"""A `Term`, or a bare tuple like it, which is ten times quicker to make."""


class Affine:
    """A vector of sums of terms, plus a constant. Products are entry by entry."""

    __slots__ = ("constant", "size", "terms")
    __array_ufunc__ = None  # so that `array * affine` comes here and not to numpy

    def __init__(self, size: int, terms: list[Entries], constant: Values | None = None) -> None:
        self.size = size
        self.terms = terms
        self.constant = constant

    @classmethod
    def of(cls, columns: Ints) -> Self:
        """The variables in these columns."""
        return cls(len(columns), [(columns, _ONE, None)])

    def __getitem__(self, key: slice | Ints) -> "Affine":
        terms: list[Entries] = []
        for columns, factors, _ in self.terms:
            terms.append(
                (columns[key], factors[key] if type(factors) is ndarray else factors, None)
            )
        constant = self.constant[key] if type(self.constant) is ndarray else self.constant
        return Affine(len(terms[0][0]), terms, constant)

    def summed_into(self, rows: Ints, size: int) -> "Affine":
        """Add up the entries of a vector with no constant: entry i goes to `rows[i]`."""
        return Affine(size, [(columns, factors, rows) for columns, factors, _ in self.terms])

    def __add__(self, other: "Affine | Values") -> "Affine":
        terms, constant = self.terms, self.constant
        added: Values | None
        if isinstance(other, Affine):
            terms, added = terms + other.terms, other.constant
        else:
            added = other
        if added is not None:
            constant = added if constant is None else constant + added
        return Affine(self.size, terms, constant)

    def __sub__(self, other: "Affine | Values") -> "Affine":
        return self + -1.0 * other

    def __rmul__(self, factor: Values) -> "Affine":
        terms: list[Entries] = []
        for columns, factors, rows in self.terms:
            terms.append((columns, factor if factors is _ONE else factor * factors, rows))
        return Affine(self.size, terms, None if self.constant is None else factor * self.constant)

    def __truediv__(self, divisor: Values) -> "Affine":
        return self.__rmul__(1 / divisor)
