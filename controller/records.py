"""What the controller reports about its own work."""

from dataclasses import dataclass
from typing import Self

from .state import State


@dataclass(frozen=True, slots=True)
class Replan:
    """One attempt to plan the rest of the journey."""

    time_s: float
    position_m: float
    solver: str
    """The solver that gave the plan, or "none" if there was no new plan."""
    stages: int
    iterations: int
    wall_ms: float
    """From measurement in to plan out."""
    speed_gap: float
    """This and the next three are the plan's relaxation gaps, as shares; 0 is tight."""
    time_gap: float
    link_gap: float
    charge_gap: float

    @classmethod
    def failed(cls, state: State, wall_ms: float = 0.0) -> Self:
        return cls(state.time_s, state.position_m, "none", 0, 0, wall_ms, 0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True, slots=True)
class Notice:
    """A line of the controller's log: what happened, and why."""

    time_s: float
    position_m: float
    text: str
