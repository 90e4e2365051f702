"""Follows the measurements and commands of a journey, and the logs that the commands lead to."""

from array import array
from collections.abc import Iterable
from dataclasses import replace
from math import inf, nan
from operator import attrgetter

import numpy as np

from ...controller.layers import SetBy
from ...controller.log import Log, LoggedCommand
from ...controller.planner.plan import SolvedPlan
from ...scenarios.scenario import Scenario
from ...signals import CYCLE_S, Command, Measurement
from ..controller_log import ControllerLog, account_of
from ..records.run import Table
from ..records.signals import COMMANDED, DEMANDED, ESTIMATED, MEASURED, SET_BY, SIGNALS
from .predictions import Predictions

MOST_ROWS = 60_000

_WIDTH = 1 + len(SIGNALS)
_MEASURED, _COMMANDED, _ESTIMATED = (
    attrgetter(*(signal.field for signal in group.values()))
    for group in (MEASURED, COMMANDED, ESTIMATED)
)
_UNLOGGED = (nan,) * (len(ESTIMATED) + len(DEMANDED) + len(SET_BY))
_IN_SI = np.array([1.0, *(signal.in_si for signal in SIGNALS.values())])


class Recorder:
    """It takes a row whenever the trace does. At the bound, it drops every second one."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.logs: list[Log] = []
        self._log: Log | None = None
        self._command: Command | None = None
        self._plan: SolvedPlan | None = None
        self._is_on = scenario.output.signals
        self._predictions = Predictions(scenario.train.battery)
        self._rows = array("d")
        self._cycles_per_row = scenario.output.cycles_per_row
        self._due_s = -inf if self._is_on else inf

    def note(self, measurement: Measurement, command: Command) -> None:
        if command is self._command and measurement.time_s <= self._due_s:
            return
        self._command = command
        log = command.log if type(command) is LoggedCommand else None
        if log is not None:
            if log is not self._log:
                self._log = log
                self.logs += [log] * (log not in self.logs)
            if log.latest_plan is not self._plan:
                self._plan = log.latest_plan
                if self._is_on and self._plan:
                    self._predictions.offer(self._plan)
        if measurement.time_s > self._due_s:
            self._add_row(measurement, command, log)

    def account(self, last: Measurement | None = None) -> ControllerLog:
        """`last` has had no answer yet."""
        account = account_of(self.logs, self._scenario)
        if not self._is_on:
            return account
        return replace(
            account, signals=self._table(last), predictions=tuple(self._predictions.kept)
        )

    def _add_row(self, measurement: Measurement, command: Command, log: Log | None) -> None:
        rows = self._rows
        if len(rows) == MOST_ROWS * _WIDTH:
            self._rows = rows = array("d", np.reshape(rows, (-1, _WIDTH))[::2].tobytes())
            self._cycles_per_row *= 2
        values = [measurement.time_s, *_MEASURED(measurement), *_COMMANDED(command)]
        if log is None:
            values += _UNLOGGED
        else:
            set_by: Iterable[SetBy] = log.set_by
            if command != log.command:
                layers = zip(set_by, log.command, command, strict=True)
                set_by = (by if ours == sent else SetBy.OUTSIDE for by, ours, sent in layers)
            values += *_ESTIMATED(log.estimate), log.demand.force_n, *set_by
        rows.fromlist(values)
        row = round(measurement.time_s / CYCLE_S) // self._cycles_per_row
        self._due_s = ((row + 1) * self._cycles_per_row - 0.5) * CYCLE_S

    def _table(self, last: Measurement | None) -> Table:
        rows = self._rows[:]
        if last and not (rows and rows[-_WIDTH] == last.time_s):
            rows.extend((last.time_s, *_MEASURED(last), *(nan,) * len(COMMANDED), *_UNLOGGED))
        columns = (np.reshape(rows, (-1, _WIDTH)) / _IN_SI).T
        columns[np.isinf(columns)] = nan
        names = ["time_s", *(SIGNALS if self.logs else MEASURED | COMMANDED)]
        return dict(zip(names, columns, strict=False))
