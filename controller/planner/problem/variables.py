"""The unknowns of the plan, and their places in one vector."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import lru_cache
from typing import Annotated, Generic, NamedTuple, TypeVar, get_args

import numpy as np

from ....common.units import Floats

V = TypeVar("V")


class Per(IntEnum):
    """What a variable or a constraint has one entry for."""

    NODE = auto()
    STAGE = auto()
    TIMED_NODE = auto()
    JOURNEY = auto()
    STACK_STAGE = auto()
    """Each stage if the stack's temperature is planned, and nothing if not."""
    PACED_NODE = auto()
    """Each timed node if any has a least speed, and nothing if not."""
    OWN = auto()
    """Whatever a user's terms need."""


class Counts(NamedTuple):
    """How many entries there are of each kind."""

    stages: int
    timed_nodes: int
    plans_stack: bool
    has_least_speeds: bool
    own: int = 0

    def of(self, per: Per) -> int:
        stages, timed_nodes, plans_stack, has_least_speeds, own = self
        # In the order of `Per`.
        counts = stages + 1, stages, timed_nodes, 1, stages * plans_stack
        return (*counts, timed_nodes * has_least_speeds, own)[per - 1]


@dataclass(slots=True)
class Variables(Generic[V]):
    """CVXPY variables, matrix columns or solved values. Stage variables are energies."""

    speed: Annotated[V, Per.NODE]
    """The paper's v."""
    speed_squared: Annotated[V, Per.NODE]
    """The paper's z."""
    charge: Annotated[V, Per.NODE]
    """Energy in the battery above the final target: the paper's ζ, as energy."""
    temperature: Annotated[V, Per.NODE]
    """The battery's, above its limit: the paper's T_batt."""
    duration: Annotated[V, Per.STAGE]
    traction: Annotated[V, Per.STAGE]
    """Work of the motors at the wheel, driving."""
    regeneration: Annotated[V, Per.STAGE]
    """Work taken from the wheel by the motors."""
    friction: Annotated[V, Per.STAGE]
    """Work taken from the wheel by the brake."""
    fuel_cell: Annotated[V, Per.STAGE]
    discharge: Annotated[V, Per.STAGE]
    recharge: Annotated[V, Per.STAGE]
    cooling: Annotated[V, Per.STAGE]
    """Heat removed from the battery."""
    stack: Annotated[V, Per.STACK_STAGE]
    """The stack's temperature at the end of the stage, above that at which it is derated."""
    clock: Annotated[V, Per.TIMED_NODE]
    """Time from the start of the plan."""
    # The rest are slacks: the amounts by which limits are given up.
    early: Annotated[V, Per.TIMED_NODE]
    grace: Annotated[V, Per.TIMED_NODE]
    """The first moments of delay, which cost less than the rest."""
    late: Annotated[V, Per.TIMED_NODE]
    slow: Annotated[V, Per.PACED_NODE]
    """Speed squared that is missing at a passing point."""
    shortfall: Annotated[V, Per.JOURNEY]
    """Charge missing at the end."""
    undercharge: Annotated[V, Per.JOURNEY]
    overheat: Annotated[V, Per.JOURNEY]
    stack_overheat: Annotated[V, Per.JOURNEY]
    own: Annotated[V, Per.OWN]
    """The slacks and epigraphs of a user's terms."""


KINDS: dict[str, Per] = {
    name: get_args(hint)[1] for name, hint in Variables.__annotations__.items()
}


@lru_cache(maxsize=64)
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
