"""What the controller reports about its own work: its re-plans, notices and decisions."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from ..scenarios.nominal.timetable import PassingPoint, Stop
from ..signals import Briefing, Command
from .demand import Demand
from .layers import SetBy
from .state import State

if TYPE_CHECKING:
    from .estimator import Estimate
    from .planner.plan import SolvedPlan


@dataclass(frozen=True, slots=True)
class Replan:
    """One attempt to plan the way ahead."""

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


class Log:
    """Stamps each line with the time and place that it was last told."""

    estimate: "Estimate"
    """This and the next three are of the latest cycle."""
    demand: Demand
    command: Command
    set_by: tuple[SetBy, SetBy, SetBy, SetBy]

    def __init__(self) -> None:
        self.time_s = self.position_m = 0.0
        self.notices: list[Notice] = []
        self.replans: list[Replan] = []
        self.first_plan: SolvedPlan | None = None
        self.latest_plan: SolvedPlan | None = None
        self.cause_of_delay: str | None = None
        self.source = SetBy.STRATEGY
        """Where the demand comes from."""

    def note(self, text: str) -> None:
        self.notices.append(Notice(self.time_s, self.position_m, text))


class LoggedCommand(Command):
    """Leads whoever records the run to the controller's log. Nothing passes the other way."""

    log: Log

    def _replace(self, **changes: Any) -> "LoggedCommand":
        changed = super()._replace(**changes)
        changed.log = self.log
        return changed

    def __reduce__(self) -> tuple[type[Command], tuple[float, ...]]:
        return Command, tuple(self)

    def __repr__(self) -> str:
        return repr(Command(*self))


def place_name(briefing: Briefing, position_m: float) -> str:
    """The nearest stop or passing point."""
    places: list[Stop | PassingPoint] = [*briefing.stops, *briefing.passing_points]
    return min(places, key=lambda place: abs(place.position_m - position_m)).name
