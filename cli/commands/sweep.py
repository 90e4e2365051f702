"""Run a study's grid or Monte Carlo sample, and count how often each limit is broken."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from .. import study_options
from ..process import Status, show_result


def configure(parser: ArgumentParser) -> None:
    study_options.add_study(parser)


def execute(arguments: Namespace) -> Status:
    if arguments.row is not None:
        return study_options.run_row(arguments, "sweep")

    from ...tuning.api import run_sweep

    with redirect_stdout(sys.stderr):  # whatever a user's module prints is not the result
        study = study_options.study_from(arguments)
        folder = study_options.folder_from(arguments, study, "sweep")
        result = run_sweep(
            study, folder, arguments.workers, arguments.scheduler, not arguments.quiet
        )
    show_result(result, folder, arguments.json)
    return Status.NOT_FINISHED if study_options.none_finished(result.rows) else Status.DONE
