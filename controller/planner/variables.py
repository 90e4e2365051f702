"""The unknowns of the plan, and their places in one vector."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from functools import lru_cache
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ...scenarios.units import Floats

V = TypeVar("V")


class Per(Enum):
    """What a variable or a constraint has one entry for."""

    NODE = auto()
    STAGE = auto()
    TIMED_NODE = auto()
    JOURNEY = auto()


class Counts(NamedTuple):
    """How many entries there are of each kind."""

    stages: int
    timed_nodes: int

    def of(self, per: Per) -> int:
        if per is Per.JOURNEY:
            return 1
        if per is Per.TIMED_NODE:
            return self.timed_nodes
        return self.stages + (per is Per.NODE)


def _per(per: Per) -> Any:
    return field(metadata={"per": per})


@dataclass(frozen=True, slots=True)
class Variables(Generic[V]):
    """CVXPY variables, matrix columns or solved values. Stage variables are energies."""

    speed: V = _per(Per.NODE)
    """The paper's v."""
    speed_squared: V = _per(Per.NODE)
    """The paper's z."""
    charge: V = _per(Per.NODE)
    """Energy in the battery above the final target: the paper's ζ, as energy."""
    temperature: V = _per(Per.NODE)
    """The battery's, above its limit: the paper's T_batt."""
    duration: V = _per(Per.STAGE)
    traction: V = _per(Per.STAGE)
    """Work of the motors at the wheel, driving."""
    regeneration: V = _per(Per.STAGE)
    """Work taken from the wheel by the motors."""
    friction: V = _per(Per.STAGE)
    """Work taken from the wheel by the brake."""
    fuel_cell: V = _per(Per.STAGE)
    discharge: V = _per(Per.STAGE)
    recharge: V = _per(Per.STAGE)
    cooling: V = _per(Per.STAGE)
    """Heat removed from the battery."""
    clock: V = _per(Per.TIMED_NODE)
    """Time from the start of the plan."""
    # The rest are slacks: the amounts by which limits are given up.
    early: V = _per(Per.TIMED_NODE)
    grace: V = _per(Per.TIMED_NODE)
    """The first moments of delay, which cost less than the rest."""
    late: V = _per(Per.TIMED_NODE)
    shortfall: V = _per(Per.JOURNEY)
    """Charge missing at the end."""
    undercharge: V = _per(Per.JOURNEY)
    overheat: V = _per(Per.JOURNEY)


KINDS: dict[str, Per] = {each.name: each.metadata["per"] for each in fields(Variables)}


@lru_cache(maxsize=8)
def places(counts: Counts) -> tuple[slice, ...]:
    """Where each variable lies in the vector of all of them."""
    ends = np.cumsum([0, *(counts.of(per) for per in KINDS.values())]).tolist()
    return tuple(map(slice, ends[:-1], ends[1:]))


def declare(counts: Counts, make: Callable[[slice], V]) -> Variables[V]:
    """Make each variable from its place in the vector."""
    return Variables(*map(make, places(counts)))


def split(vector: Floats, counts: Counts) -> Variables[Floats]:
    """Name the parts of a solution. They are views: to change one changes the vector."""
    return declare(counts, vector.__getitem__)
