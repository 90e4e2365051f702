"""Simulate a journey in closed loop, and write the run's folder."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from . import options
from .printing import show_result, tell
from .status import Status


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    parser.add_argument(
        "--controller", metavar="NAME", help=f"in place of the scenario's: {options.CONTROLLERS}"
    )
    options.add_allow_code(parser)
    options.add_out(parser, "the run's folder (default: a new one under runs/)")
    options.add_json(parser)
    options.add_quiet(parser)


def execute(arguments: Namespace) -> Status:
    scenario = options.scenario_from(arguments)

    from .._api import drive
    from ..simulation.controllers import choose_controller
    from ..simulation.loop import ClosedLoop
    from ..simulation.storage.folders import new_folder

    with redirect_stdout(sys.stderr):  # whatever a solver or a controller prints is not the result
        allowed = options.allows_code(arguments, scenario)
        choice = choose_controller(scenario, arguments.controller, allow_code=allowed)
        loop = ClosedLoop(scenario, choice)
        folder = arguments.out or new_folder(scenario.name)
        run = drive(loop, folder, progress=not arguments.quiet)
    show_result(run, folder, arguments.json)
    if run.summary.completed:
        return Status.DONE
    tell(f"hydrail: the journey was not finished: {run.summary.failure}")
    return Status.NOT_FINISHED
