"""Every point of a grid, on the same drawn conditions."""

import logging
from collections import defaultdict
from math import prod

from ..common.errors import InputError
from .definition.samples import Case, drawn
from .definition.schema import MOST_RUNS
from .definition.study import Study
from .results.records import BatchRecord, Inputs, Row, SweepSummary
from .statistics import group_of, heading_of

_log = logging.getLogger(__name__)


class Design:
    """A key with `values` is an axis of the grid. Every other is drawn anew for each sample."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._axes = {key: x.values for key, x in study.varied.items() if x.values}
        self._drawn = {key: x for key, x in study.varied.items() if not x.values}
        self._points = prod(map(len, self._axes.values()))
        self.runs = self._points * study.samples * len(study.scenarios)
        if self.runs > MOST_RUNS:
            problem = f"the sweep has {self.runs:,} runs, and the limit is {MOST_RUNS:,}"
            raise study.error(("samples",), f"{problem}; use fewer samples or values")
        for key in study.file.settings:
            if key in study.file.set:
                _log.warning("Ignored: the fixed value of %s, since the sweep varies it", key)

    def case(self, row: int) -> Case:
        """The grid turns fastest, so that a sweep that is cut short still covers it."""
        if not 0 <= row < self.runs:
            raise InputError(f"The sweep has no row {row}. Give one from 0 to {self.runs - 1}.")
        index, point = divmod(row, self._points)
        return drawn(self._study, index, "sweep", self._drawn).under(self._point(point))

    def record(self, rows: dict[int, Row]) -> BatchRecord:
        study, by_point = self._study, defaultdict(list)
        for row in rows.values() if self._axes else ():
            by_point[row.row % self._points].append(row)
        summary = SweepSummary(
            **heading_of(study, rows.values()),
            planned_runs=self.runs,
            grid_keys=tuple(self._axes),
            drawn_keys=tuple(self._drawn),
            overall=group_of(study, {}, list(rows.values())),
            points=tuple(group_of(study, self._point(i), by_point[i]) for i in sorted(by_point)),
        )
        return BatchRecord(summary=summary, rows=rows)

    def _point(self, index: int) -> Inputs:
        places = {}
        for key, values in reversed(self._axes.items()):
            index, places[key] = divmod(index, len(values))
        return {key: values[places[key]] for key, values in self._axes.items()}
