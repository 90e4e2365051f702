"""The Python API: the records of `simulation`, joined to their storage and their reports.

Solvers and matplotlib take seconds to import, so each waits for the first call that needs it.
"""

from collections import deque
from contextlib import closing
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from .report.progress import with_progress
from .report.text import describe_plan, describe_run
from .scenarios.loading import load
from .scenarios.scenario import Scenario
from .simulation.run import PlanRecord, RunRecord
from .simulation.storage.files import write_whole
from .simulation.storage.folders import claim
from .simulation.storage.layout import REPORT
from .simulation.storage.reading import read
from .simulation.storage.writing import stream, write

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .simulation.loop import ClosedLoop

AnyPath = str | PathLike[str]


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(RunRecord):
    """A journey in closed loop. It prints, plots and saves itself."""

    def __repr__(self) -> str:
        return describe_run(self)

    def plot(self, *, show: bool = True) -> "Figure":
        """Draw the journey in one figure, and show it if there is a screen or a notebook."""
        return _plot(self, show)

    def save(self, folder: AnyPath) -> Path:
        """Write the run's folder. An earlier run in it moves to a subfolder."""
        return _save(self, Path(folder))


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(PlanRecord):
    """The best journey for the nominal train. It prints, plots and saves itself."""

    def __repr__(self) -> str:
        return describe_plan(self)

    def plot(self, *, show: bool = True) -> "Figure":
        """Draw the plan in one figure, and show it if there is a screen or a notebook."""
        return _plot(self, show)

    def save(self, folder: AnyPath) -> Path:
        """Write the plan's folder. An earlier run in it moves to a subfolder."""
        return _save(self, Path(folder))


def simulate(
    scenario: Scenario | AnyPath, *, out: AnyPath | None = None, progress: bool = False
) -> Run:
    """Drive the journey in closed loop. With `out`, write the run's folder as it goes.

    A journey that cannot be finished is a result, not an error: see `run.summary.failure`.
    """
    from .simulation.loop import ClosedLoop

    loop = ClosedLoop(_loaded(scenario))
    return drive(loop, None if out is None else Path(out), progress)


def plan(scenario: Scenario | AnyPath) -> Plan:
    """Solve the whole journey once, on a fine grid, with no safety margins."""
    from .simulation.planning import plan_journey

    return Plan(**vars(plan_journey(_loaded(scenario))))


def open_run(folder: AnyPath) -> Run | Plan:
    """Open a folder that was written for a run, finished or not, or for a plan."""
    record = read(Path(folder))
    return Run(**vars(record)) if isinstance(record, RunRecord) else Plan(**vars(record))


def drive(loop: "ClosedLoop", folder: Path | None, progress: bool) -> Run:
    """Run the loop to its end. Whatever stops it sooner, the folder keeps the run so far."""
    with closing(with_progress(loop.run(), loop.scenario, shown=progress)) as samples:
        if folder is None:
            deque(samples, maxlen=0)
            return Run(**vars(loop.record()))
        with claim(folder):
            try:
                stream(samples, loop.record, folder)
            except BaseException as error:
                samples.close()
                _write_all(loop.record(_cause(error)), folder)
                error.add_note(f"The run so far is in {folder}")
                raise
            run = Run(**vars(loop.record()))
            _write_all(run, folder)
            return run


def write_report(record: RunRecord | PlanRecord, folder: Path) -> None:
    from .report.pages import to_html

    write_whole(folder / REPORT, to_html(record))


def _loaded(scenario: Scenario | AnyPath) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def _cause(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}" if isinstance(error, Exception) else "interrupted"


def _plot(record: RunRecord | PlanRecord, show: bool) -> "Figure":
    from .report.overview import overview, show_overview

    return show_overview(record) if show else overview(record)


def _save(record: RunRecord | PlanRecord, folder: Path) -> Path:
    with claim(folder):
        _write_all(record, folder)
    return folder


def _write_all(record: RunRecord | PlanRecord, folder: Path) -> None:
    write(record, folder)
    write_report(record, folder)
