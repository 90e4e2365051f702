"""Writing a run or a plan into a claimed folder, at once or as the journey goes."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from time import monotonic

import numpy as np

from ...plant.records import Sample
from ...scenarios.writing import to_toml
from ..run import PlanRecord, RunRecord
from .documents import to_json
from .files import write_whole
from .junit import to_junit
from .layout import (
    DETAILS,
    FIRST_PLAN,
    JUNIT,
    SCENARIO,
    SUMMARY,
    TIMING,
    TRACE,
    Details,
    RunDetails,
)
from .tables import row_line, to_csv

UNFINISHED = "the run was killed, or is still going"

_CHECKPOINT_S = 1.0
# A checkpoint costs more as the run grows, so its share of the wall time is capped.
_CHECKPOINT_SHARE = 0.02


def write(record: RunRecord | PlanRecord, folder: Path) -> None:
    """The summary comes last, so that a script that finds it finds the rest."""
    write_whole(folder / DETAILS, to_json(_details(record, len(record.trace["time_s"]))))
    write_whole(folder / SCENARIO, to_toml(record.scenario))
    write_whole(folder / TRACE, to_csv(record.trace))
    _write_first_plan(record, folder)
    if isinstance(record, RunRecord):
        if record.timing is not None:
            write_whole(folder / TIMING, to_csv(record.timing))
        write_whole(folder / JUNIT, to_junit([(record.scenario.name, record.summary)]))
    write_whole(folder / SUMMARY, to_json(record.summary))


def stream(
    samples: Iterable[Sample], so_far: Callable[[str | None], RunRecord], folder: Path
) -> None:
    """Write each sample as it comes, so that the folder opens whenever the process dies.

    `so_far` gives the run up to now, with a reason why it is not finished. The scores on disk trail
    the trace by about a second, until the caller ends with `write`.
    """
    no_rows = {name: np.empty(0) for name in Sample._fields}
    write(replace(so_far(UNFINISHED), trace=no_rows), folder)
    due = monotonic()
    with (folder / TRACE).open("a", encoding="utf-8", newline="\n", buffering=1) as trace:
        for rows, sample in enumerate(samples, start=1):
            trace.write(row_line(sample))
            if (start := monotonic()) >= due:
                _checkpoint(so_far(UNFINISHED), rows, folder)
                due = start + max(_CHECKPOINT_S, (monotonic() - start) / _CHECKPOINT_SHARE)


def _checkpoint(record: RunRecord, rows: int, folder: Path) -> None:
    _write_first_plan(record, folder)
    write_whole(folder / DETAILS, to_json(_details(record, rows)))
    write_whole(folder / SUMMARY, to_json(record.summary))


def _write_first_plan(record: RunRecord | PlanRecord, folder: Path) -> None:
    if isinstance(record, RunRecord) and record.first_plan is not None:
        write_whole(folder / FIRST_PLAN, to_csv(record.first_plan))


def _details(record: RunRecord | PlanRecord, rows: int) -> Details:
    if isinstance(record, PlanRecord):
        return Details(kind="plan", trace_rows=rows)
    return RunDetails(
        kind="run",
        trace_rows=rows,
        has_first_plan=record.first_plan is not None,
        ledger=record.ledger,
        calls=record.calls,
        interventions=record.interventions,
        replans=record.replans,
        notices=record.notices,
    )
