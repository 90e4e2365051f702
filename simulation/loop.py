"""The closed loop: the plant measures, the controller commands, ten times a second."""

from collections.abc import Iterator
from dataclasses import replace
from time import perf_counter

import numpy as np

from ..controller.mpc import Mpc
from ..plant import Plant
from ..plant.records import Sample
from ..scenarios.scenario import Scenario
from ..signals import CYCLE_S
from .briefing import brief, nominal_journey, with_journey_time
from .planning import tabulate
from .run import RunRecord
from .scores import summarise


class ClosedLoop:
    """One journey. Building it refuses a timetable that no driver could keep."""

    def __init__(self, scenario: Scenario) -> None:
        self._started = perf_counter()
        self.scenario = with_journey_time(scenario)
        nominal_journey(self.scenario).require_reachable()
        self._plant = Plant(self.scenario)
        self._controller = Mpc(brief(self.scenario))
        self._samples = [self._plant.sample()]

    def run(self) -> Iterator[Sample]:
        """Drive to the end, and yield each row of the trace."""
        plant, controller = self._plant, self._controller
        cycles_per_row = max(round(self.scenario.output.sample_s / CYCLE_S), 1)
        measurement = plant.measure()
        yield self._samples[0]
        while not plant.finished:
            for _ in range(cycles_per_row):
                measurement = plant.step(controller.step(measurement))
                if plant.finished:
                    break
            self._samples.append(plant.sample())
            yield self._samples[-1]

    def record(self, failure: str | None = None) -> RunRecord:
        """The run so far. `failure` says why it was cut short, if it was."""
        outcome, controller = self._plant.outcome(), self._controller
        if failure and not outcome.completed:
            outcome = replace(outcome, failure=failure)
        wall_s = perf_counter() - self._started
        first_plan = controller.first_plan
        return RunRecord(
            scenario=self.scenario,
            summary=summarise(
                self.scenario, self._samples[-1], outcome, controller.replans, wall_s
            ),
            trace=dict(zip(Sample._fields, np.array(self._samples).T, strict=True)),
            first_plan=tabulate(first_plan, self.scenario) if first_plan else None,
            calls=outcome.calls,
            interventions=outcome.interventions,
            replans=tuple(controller.replans),
            ledger=outcome.ledger,
        )
