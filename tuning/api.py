"""The Python API for studies: sweeps and searches, joined to their storage and their reports."""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from ..storage.file_names import REPORT
from ..storage.files import write_whole
from .report.terminal import describe_sweep, describe_tuning, study_progress
from .results.folder import column_names, read_batch, table_rows, write_batch
from .results.records import BatchRecord, SweepSummary, TuningSummary

if TYPE_CHECKING:
    from .definition.read import StudySource
    from .definition.study import Study
    from .execution.batch import Batch
    from .execution.journal import Kind
    from .execution.pools import Pool


@dataclass(frozen=True, kw_only=True, repr=False)
class _Result(BatchRecord):
    @property
    def table(self) -> dict[str, list[Any]]:
        """A row for each run, as columns by name, ready for `pandas.DataFrame`."""
        rows = list(table_rows(self))
        return {name: [row.get(name) for row in rows] for name in column_names(self)}


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(_Result):
    """Many journeys, and how often each limit was broken. It prints itself."""

    summary: SweepSummary

    def __repr__(self) -> str:
        return describe_sweep(self.summary, self.rows)


@dataclass(frozen=True, kw_only=True, repr=False)
class Tuning(_Result):
    """A search for settings, and its winner against the defaults. It prints itself."""

    summary: TuningSummary

    @property
    def settings(self) -> dict[str, Any]:
        """The winner's, as overrides for `load`."""
        return dict(self.summary.settings)

    def __repr__(self) -> str:
        return describe_tuning(self.summary, self.rows)


def sweep(
    study: "StudySource",
    overrides: Mapping[str, object] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    allow_code: bool = False,
    progress: bool = False,
) -> Sweep:
    """Run a study's grid and samples. With `out`, write its folder, or resume it there.

    The study is a bundled name, a TOML file, or the same keys as a mapping.
    """
    from .definition.study import Study

    loaded, folder = Study(study, overrides, allow_code=allow_code), _folder(out)
    return run_sweep(loaded, folder, workers, scheduler, progress)


def tune(
    study: "StudySource",
    overrides: Mapping[str, object] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    allow_code: bool = False,
    progress: bool = False,
) -> Tuning:
    """Search a study's settings, and judge the winner. The arguments are those of `sweep`."""
    from .definition.study import Study

    loaded, folder = Study(study, overrides, allow_code=allow_code), _folder(out)
    return run_tuning(loaded, folder, workers, scheduler, progress)


def run_sweep(
    study: "Study",
    folder: Path | None,
    workers: int | None,
    scheduler: str | None,
    progress: bool,
    pool: "Pool | None" = None,
) -> Sweep:
    """Whatever stops it sooner, the folder has a table of the runs so far.

    A `pool` that is open already takes the place of `workers` and `scheduler`.
    """
    from .execution.pools import open_pool
    from .sweep import Design

    design = Design(study)
    with _batch(study, "sweep", folder, pool or open_pool(workers, scheduler), progress) as batch:
        batch.total = design.runs
        try:
            batch.run(map(design.case, range(design.runs)))
        finally:
            result = Sweep(**vars(design.record(batch.rows)))
            if folder:
                write_batch(result, folder)
        if folder:
            write_study_report(result, folder)
    return result


def run_tuning(
    study: "Study",
    folder: Path | None,
    workers: int | None,
    scheduler: str | None,
    progress: bool,
    pool: "Pool | None" = None,
) -> Tuning:
    from .execution.pools import open_pool
    from .search import Search
    from .search.write_tuned import write_winners

    search = Search(study)
    with _batch(study, "tuning", folder, pool or open_pool(workers, scheduler), progress) as batch:
        result = Tuning(**vars(search.run(batch)))
        if folder:
            write_winners(study, result.summary, folder)
            write_batch(result, folder)
            write_study_report(result, folder)
    return result


def open_study(folder: Path) -> Sweep | Tuning:
    record = read_batch(folder)
    shape = Sweep if isinstance(record.summary, SweepSummary) else Tuning
    return shape(**vars(record))


def write_study_report(result: Sweep | Tuning, folder: Path) -> None:
    from .report.page import study_html

    write_whole(folder / REPORT, study_html(result))


@contextmanager
def _batch(
    study: "Study", kind: "Kind", folder: Path | None, pool: "Pool", progress: bool
) -> Iterator["Batch"]:
    from .execution.batch import Batch
    from .execution.journal import open_journal

    with (
        closing(pool),
        open_journal(folder, study, kind) as journal,
        study_progress(study.file.name, shown=progress) as on_progress,
    ):
        batch = Batch(study, journal, pool, on_progress)
        if folder:  # matplotlib is slow to import
            batch.chores.append(partial(import_module, ".report.page", __package__))
        try:
            yield batch
        except BaseException as error:
            if folder and not isinstance(error, InputError):
                kept = f"Finished runs kept in {folder}: {len(journal.rows):,}"
                error.add_note(f"{kept}. The same command resumes the study.")
            raise


def _folder(out: str | PathLike[str] | None) -> Path | None:
    return None if out is None else Path(out).expanduser()
