"""What every built-in controller shares: an estimator above its strategy, and `Drive` below it."""

from abc import ABC, abstractmethod
from math import inf

from ..common.errors import InputError
from ..scenarios.nominal.track import Track
from ..signals import Briefing, Command, Measurement
from .demand import Demand
from .drive import Drive
from .estimator import Estimate, Estimator
from .log import Log, LoggedCommand

# Over a longer gap the forces are unknown, so the estimator would take the truth for a fault.
_LONGEST_GAP_S = 1.0


class Onboard(ABC):
    """A subclass says what it wants in `demand`, and the limits and stops are kept for it."""

    briefing: Briefing
    """The nominal train and its task."""
    track: Track
    """The line's limits and gradients by position."""

    def __init__(self, briefing: Briefing) -> None:
        self.briefing = briefing
        self.track = Track(briefing.route, briefing.train)
        self.log = Log()
        self.drive = Drive(briefing, self.track, self.log)
        self.replans = self.log.replans
        self._heard_s = -inf

    def step(self, measurement: Measurement) -> Command:
        """Answer one measurement. Call it once in each cycle of 0.1 s."""
        return self._answer(self._sense(measurement))

    @abstractmethod
    def demand(self, now: Estimate) -> Demand:
        """What the strategy wants in this cycle."""

    def _sense(self, measurement: Measurement) -> Estimate:
        log, gap_s = self.log, measurement.time_s - self._heard_s
        if gap_s < -_LONGEST_GAP_S:
            raise InputError(
                f"This controller has reached {self._heard_s:g} s, and the measurement is from "
                f"{measurement.time_s:g} s. To go back, copy it together with the simulation, or "
                "build a new one."
            )
        log.time_s = self._heard_s = measurement.time_s
        if gap_s > _LONGEST_GAP_S:
            if measurement.time_s > 0:
                log.position_m = measurement.position_m
                log.note("no recent measurements: picking the journey up from this one")
            self.estimator = Estimator(self.briefing, self.track, measurement, log)
        log.estimate = now = self.estimator.step(measurement)
        log.position_m = now.position_m
        self.drive.heed(now)
        return now

    def _answer(self, now: Estimate) -> Command:
        log = self.log
        log.demand = self._wanted(now)
        log.command = self.drive.command(log.demand, now)
        command = LoggedCommand._make(log.command)
        command.log = log
        return command

    def _wanted(self, now: Estimate) -> Demand:
        return self.demand(now)
