"""Run a study's grid or Monte Carlo sample, and count how often each limit is broken."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from ...common.environment import lasting_imports
from .. import study_options
from ..process import Status, show_result


def configure(parser: ArgumentParser) -> None:
    study_options.add_study(parser)


def execute(arguments: Namespace) -> Status:
    if arguments.row is not None:
        return study_options.run_row(arguments, "sweep")

    # Whatever a user's module prints is not the result.
    with redirect_stdout(sys.stderr), study_options.local_pool(arguments) as pool:
        study = study_options.study_from(arguments)
        with lasting_imports():
            from ...tuning.api import run_sweep

        folder = study_options.folder_from(arguments, study, "sweep")
        result = run_sweep(
            study, folder, arguments.workers, arguments.scheduler, not arguments.quiet, pool
        )
    show_result(result, folder, arguments.json)
    return Status.NOT_FINISHED if study_options.none_finished(result.rows) else Status.DONE
