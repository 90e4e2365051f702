"""Run a study's grid or Monte Carlo sample, and count how often each limit is broken."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from . import studies
from .printing import show_result
from .run import conclude
from .status import Status


def configure(parser: ArgumentParser) -> None:
    studies.add_study(parser)
    purpose = "run only this row of results.csv, and write a run's folder with its report"
    parser.add_argument("--row", type=int, metavar="N", help=purpose)


def execute(arguments: Namespace) -> Status:
    if arguments.row is not None:
        return _run_one(arguments)

    from .._study_api import run_sweep

    with redirect_stdout(sys.stderr):  # whatever a user's module prints is not the result
        study = studies.study_from(arguments)
        folder = studies.folder_from(arguments, study, "sweep")
        result = run_sweep(
            study, folder, arguments.workers, arguments.scheduler, not arguments.quiet
        )
    show_result(result, folder, arguments.json)
    return Status.DONE


def _run_one(arguments: Namespace) -> Status:
    from .._api import drive
    from ..simulation.storage.batches import STUDY
    from ..simulation.storage.folders import new_folder
    from ..tuning.batch import job_of
    from ..tuning.sweep import Design

    with redirect_stdout(sys.stderr):
        study = studies.study_from(arguments)
        loop = job_of(study, Design(study).case(arguments.row)).loop()
        folder = arguments.out or new_folder(f"{study.stem} row {arguments.row}")
        if (folder / STUDY).exists():
            folder /= f"row-{arguments.row}"
        run = drive(loop, folder, progress=not arguments.quiet)
    return conclude(run, folder, arguments.json)
