"""One of our figures beside the outside figure that it should match."""

from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    unit: str
    outside: float
    ours: float
    tolerance: float
    """The greatest difference that counts as agreement, as a share of `outside`."""

    @property
    def difference(self) -> float:
        return self.ours / self.outside - 1

    @property
    def agrees(self) -> bool:
        return abs(self.difference) <= self.tolerance
