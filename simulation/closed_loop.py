"""The closed loop: the plant measures, the controller commands, ten times a second."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np

from ..controller.base import Onboard
from ..controller.planner.binding_limits import BindingLimit
from ..plant import Plant
from ..plant.records import Outcome, Sample
from ..scenarios.scenario import Scenario
from ..signals import CYCLE_S
from .briefing import brief, nominal_journey, with_journey_time
from .controller_log import ControllerLog, account_of
from .controllers import Choice, choose_controller
from .controllers.user_code import ControllerError
from .lateness import named_cause, settled_cause
from .records.run import RunRecord
from .scoring.gave_up import given_up
from .scoring.requirements import judged
from .scoring.summary import summarise


class ClosedLoop:
    """One journey. Building it refuses a timetable that no driver could keep."""

    def __init__(self, scenario: Scenario, choice: Choice | None = None) -> None:
        started = perf_counter()
        choice = choice or choose_controller(scenario)
        self.scenario = with_journey_time(choice.recorded_in(scenario))
        nominal_journey(self.scenario).require_reachable()
        self._plant = Plant(self.scenario)
        self._controller = choice.build(brief(self.scenario))
        self._samples = [self._plant.sample()]
        self._failure: str | None = None
        self._building_s = perf_counter() - started
        self._started: float | None = None

    def run(self) -> Iterator[Sample]:
        """Drive to the end, and yield each row of the trace."""
        self._started = perf_counter()
        plant, controller = self._plant, self._controller
        cycles_per_row = max(round(self.scenario.output.sample_s / CYCLE_S), 1)
        measurement = plant.measure()
        yield self._samples[0]
        while not (plant.finished or self._failure):
            try:
                for _ in range(cycles_per_row):
                    measurement = plant.step(controller.step(measurement))
                    if plant.finished:
                        break
            except ControllerError as error:
                self._failure = str(error)
            if (sample := plant.sample()).time_s > self._samples[-1].time_s:
                self._samples.append(sample)
                yield sample

    def status(self) -> str:
        """What a progress bar should show besides the train's state."""
        return ""

    def record(self, failure: str | None = None) -> RunRecord:
        """The run so far. `failure` says why it was cut short, if it was."""
        outcome, account = self._plant.outcome(), self._account()
        failure = self._failure or failure
        if failure and not outcome.completed:
            outcome = replace(outcome, failure=failure)
        wall_s = self._building_s + (perf_counter() - self._started if self._started else 0.0)
        last, replans = self._samples[-1], account.replans
        trace = dict(zip(Sample._fields, np.array(self._samples).T, strict=True))
        gave_up = given_up(self.scenario, outcome, trace, partial(self._blame, account, outcome))
        summary = summarise(self.scenario, last, outcome, replans, wall_s, gave_up=gave_up)
        return RunRecord(
            scenario=self.scenario,
            summary=judged(self.scenario, summary),
            trace=trace,
            first_plan=account.first_plan,
            calls=outcome.calls,
            interventions=outcome.interventions,
            replans=replans,
            ledger=outcome.ledger,
            notices=account.notices,
        )

    def _blame(
        self, account: ControllerLog, outcome: Outcome, late_s: float
    ) -> BindingLimit | None:
        named = named_cause(account.cause_of_delay)
        if outcome.completed and isinstance(self._controller, Onboard):
            return settled_cause(self.scenario, named, late_s)
        return named

    def _account(self) -> ControllerLog:
        return account_of(self._controller, self.scenario)
