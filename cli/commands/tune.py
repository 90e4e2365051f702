"""Search a study's controller settings, and judge the winner against the defaults."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from ...common.environment import lasting_imports
from .. import study_options
from ..process import Status, say, show_result, tell


def configure(parser: ArgumentParser) -> None:
    study_options.add_study(parser)


def execute(arguments: Namespace) -> Status:
    if arguments.row is not None:
        return study_options.run_row(arguments, "tune")

    # Whatever a user's module prints is not the result.
    with redirect_stdout(sys.stderr), study_options.local_pool(arguments) as pool:
        study = study_options.study_from(arguments)
        with lasting_imports():
            from ...tuning.api import run_tuning
            from ...tuning.results.folder import TUNED

        folder = study_options.folder_from(arguments, study, "tune")
        result = run_tuning(
            study, folder, arguments.workers, arguments.scheduler, not arguments.quiet, pool
        )
    show_result(result, folder, arguments.json)
    (tell if arguments.json else say)(f"Settings: {folder / TUNED}")
    if study_options.none_finished(result.rows):
        return Status.NOT_FINISHED
    if result.summary.feasible:
        return Status.DONE
    tell("hydrail: no trial keeps every limit; widen the settings' ranges, or ease a constraint")
    return Status.REQUIREMENT_FAILED
