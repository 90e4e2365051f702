"""What `sweep` and `tune` share."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ..common.environment import lasting_imports
from ..common.errors import InputError
from . import options
from .commands.run import conclude
from .process import Status, tell

if TYPE_CHECKING:
    from ..tuning.definition.study import Study
    from ..tuning.execution.pools import Pool
    from ..tuning.results.records import Row

Command = Literal["sweep", "tune"]


def add_study(parser: ArgumentParser) -> None:
    purpose = "a TOML file, or a bundled name such as example"
    parser.add_argument("study", metavar="STUDY", help=purpose)
    options.add_overrides(parser, "samples=20, or a key of every scenario")
    purpose = "how many runs to do at once (default: one for each core)"
    parser.add_argument("--workers", type=int, metavar="N", help=purpose)
    purpose = "do the runs on a Dask cluster, as in tcp://127.0.0.1:8786"
    parser.add_argument("--scheduler", metavar="ADDRESS", help=purpose)
    purpose = "run only this row of results.csv, and write a run's folder with its report"
    parser.add_argument("--row", type=int, metavar="N", help=purpose)
    options.add_allow_code(parser)
    options.add_out(parser, "the folder, in which the study also resumes (default: under runs/)")
    options.add_json(parser)
    options.add_quiet(parser)


@contextmanager
def local_pool(arguments: Namespace) -> Iterator["Pool | None"]:
    """Its workers start while the study loads. None for a cluster, which can wait."""
    from ..tuning.execution.pools import open_pool

    if arguments.scheduler is not None:
        yield None
        return
    with closing(open_pool(arguments.workers, None)) as pool:
        yield pool


def study_from(arguments: Namespace) -> "Study":
    with lasting_imports():
        from ..tuning.definition.study import Study

    overrides = options.overrides_from(arguments)
    return Study(arguments.study, overrides, allow_code=arguments.allow_code)


def folder_from(arguments: Namespace, study: "Study", command: Command) -> Path:
    """The default has no time in its name, so that the same command resumes."""
    return Path(arguments.out or Path("runs") / f"{study.stem}-{command}")


def run_row(arguments: Namespace, command: Command) -> Status:
    """Inside the study's folder if there is one, and then only if the study is as it was."""
    from .._api import drive
    from ..storage.folders import new_folder
    from ..tuning.execution.batch import job_of
    from ..tuning.execution.journal import recorded_case
    from ..tuning.results.folder import STUDY
    from ..tuning.sweep import Design

    number, case, folder = arguments.row, None, arguments.out
    with redirect_stdout(sys.stderr):
        study = study_from(arguments)
        if ((home := folder_from(arguments, study, command)) / STUDY).exists():
            case = recorded_case(home, study, "sweep" if command == "sweep" else "tuning", number)
            folder = home / f"row-{number}"
        if case is None and command == "tune":
            fix = "Name the tuning's folder with --out, and a row of its results.csv."
            raise InputError(f"{home} holds no row {number}. {fix}")
        loop = job_of(study, case or Design(study).case(number)).loop()
        folder = folder or new_folder(f"{study.stem} row {number}")
        run = drive(loop, folder, progress=not arguments.quiet)
    return conclude(run, folder, arguments.json)


def none_finished(rows: "Mapping[int, Row]") -> bool:
    """If so, say why."""
    if any(row.status == "finished" for row in rows.values()):
        return False
    first = next(iter(rows.values()))
    tell(f"hydrail: no journey was finished; row {first.row} ({first.status}): {first.cause}")
    return True
