"""Run a study's grid or Monte Carlo sample, and count how often each limit is broken."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from . import studies
from .printing import show_result
from .status import Status


def configure(parser: ArgumentParser) -> None:
    studies.add_study(parser)


def execute(arguments: Namespace) -> Status:
    if arguments.row is not None:
        return studies.run_row(arguments, "sweep")

    from .._study_api import run_sweep

    with redirect_stdout(sys.stderr):  # whatever a user's module prints is not the result
        study = studies.study_from(arguments)
        folder = studies.folder_from(arguments, study, "sweep")
        result = run_sweep(
            study, folder, arguments.workers, arguments.scheduler, not arguments.quiet
        )
    show_result(result, folder, arguments.json)
    return Status.NOT_FINISHED if studies.none_finished(result.rows) else Status.DONE
