"""Affine expressions that cost microseconds to build, for assembling sparse matrices directly."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...state import Values

Ints = NDArray[np.intp]


class Term(NamedTuple):
    """Variables times coefficients, one for each row unless `rows` says where each belongs."""

    columns: Ints
    coefficients: Values
    rows: Ints | None = None


class Affine:
    """A vector of sums of terms, plus a constant. Products are entry by entry."""

    __slots__ = ("constant", "size", "terms")
    __array_ufunc__ = None  # so that `array * affine` comes here and not to numpy

    def __init__(self, size: int, terms: list[Term], constant: Values = 0.0) -> None:
        self.size = size
        self.terms = terms
        self.constant = constant

    @classmethod
    def of(cls, columns: Ints) -> Self:
        """The variables in these columns."""
        return cls(len(columns), [Term(columns, 1.0)])

    def __getitem__(self, key: slice | Ints) -> "Affine":
        def part(values: Values) -> Values:
            return values[key] if isinstance(values, np.ndarray) else values

        terms = [Term(columns[key], part(factors)) for columns, factors, _ in self.terms]
        return Affine(len(terms[0].columns), terms, part(self.constant))

    def summed_into(self, rows: Ints, size: int) -> "Affine":
        """Add up the entries of a vector with no constant: entry i goes to `rows[i]`."""
        return Affine(size, [Term(columns, factors, rows) for columns, factors, _ in self.terms])

    def __add__(self, other: "Affine | Values") -> "Affine":
        if isinstance(other, Affine):
            return Affine(self.size, self.terms + other.terms, self.constant + other.constant)
        return Affine(self.size, self.terms, self.constant + other)

    def __sub__(self, other: "Affine | Values") -> "Affine":
        return self + -1.0 * other

    def __rmul__(self, factor: Values) -> "Affine":
        terms = [Term(columns, factor * factors, rows) for columns, factors, rows in self.terms]
        return Affine(self.size, terms, factor * self.constant)

    def __truediv__(self, divisor: Values) -> "Affine":
        return self.__rmul__(1 / divisor)
