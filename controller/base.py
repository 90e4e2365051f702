"""What every built-in controller shares: an estimator above its strategy, and `Drive` below it."""

from abc import ABC, abstractmethod
from math import inf
from typing import TYPE_CHECKING

from ..scenarios.nominal.track import Track
from ..signals import Briefing, Command, Measurement
from .demand import Demand
from .drive import Drive
from .estimator import Estimate, Estimator
from .log import Log, Replan

if TYPE_CHECKING:
    from .planner.plan import SolvedPlan

# Over a longer gap the forces are unknown, so the estimator would take the truth for a fault.
_LONGEST_GAP_S = 1.0


class Onboard(ABC):
    """A subclass says what it wants in `demand`, and the limits and stops are kept for it."""

    estimator: Estimator
    """It exists from the first measurement on."""

    def __init__(self, briefing: Briefing) -> None:
        self.briefing = briefing
        self.track = Track(briefing.route, briefing.train)
        self.log = Log()
        self.drive = Drive(briefing, self.track, self.log)
        self.replans: list[Replan] = []
        self.first_plan: SolvedPlan | None = None
        self._heard_s = -inf

    @property
    def cause_of_delay(self) -> str | None:
        """What has made the train late, if the strategy knows."""
        return None

    def step(self, measurement: Measurement) -> Command:
        self.log.time_s = measurement.time_s
        if measurement.time_s - self._heard_s > _LONGEST_GAP_S:
            if measurement.time_s > 0:
                self.log.position_m = measurement.position_m
                self.log.note("no recent measurements: picking the journey up from this one")
            self.estimator = Estimator(self.briefing, self.track, measurement, self.log)
        self._heard_s = measurement.time_s
        now = self.estimator.step(measurement)
        self.log.position_m = now.position_m
        self.drive.heed(now)
        return self.drive.command(self.demand(now), now)

    @abstractmethod
    def demand(self, now: Estimate) -> Demand:
        """What the strategy wants in this cycle."""
