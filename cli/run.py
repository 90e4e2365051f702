"""Simulate a journey in closed loop, and write the run's folder."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from . import options
from .printing import show_result, tell
from .status import Status


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_out(parser, "the run's folder (default: a new one under runs/)")
    options.add_json(parser)
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def execute(arguments: Namespace) -> Status:
    scenario = options.scenario_from(arguments)

    from .._api import drive
    from ..simulation.loop import ClosedLoop
    from ..simulation.storage.folders import new_folder

    with redirect_stdout(sys.stderr):  # whatever a solver or a controller prints is not the result
        loop = ClosedLoop(scenario)
        folder = arguments.out or new_folder(scenario.name)
        run = drive(loop, folder, progress=not arguments.quiet)
    show_result(run, folder, arguments.json)
    if run.summary.completed:
        return Status.DONE
    tell(f"hydrail: the journey was not finished: {run.summary.failure}")
    return Status.NOT_FINISHED
