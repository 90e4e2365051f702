"""What a grid asks of a way of placing its nodes."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ....common.units import Floats
from ....scenarios.nominal.track import Track


class LegNodes(NamedTuple):
    """The nodes from one stop to the next, both included."""

    nodes_m: Floats
    ceilings_mps: Floats
    coarse: NDArray[np.bool_]
    """Whether a node is used while it is still far ahead."""


class NodeLayout(Protocol):
    @property
    def longest_m(self) -> float: ...

    @property
    def shortest_s(self) -> float:
        """No stage stands for less, because the losses divide by its time."""

    @property
    def least_dwell_s(self) -> float: ...

    @property
    def start_s(self) -> float:
        """From the shutting of the doors until the train moves off."""

    @property
    def stop_s(self) -> float:
        """What coming to rest takes beyond the plan's own stages."""

    @property
    def follows_the_train(self) -> bool:
        """Whether a train that is slower than expected gets further nodes just ahead of it."""

    def leg(self, track: Track, from_m: float, to_m: float, points_m: Sequence[float]) -> LegNodes:
        """With a node on each of `points_m` that lies between."""
