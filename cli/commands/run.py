"""Simulate a journey in closed loop, and write the run's folder."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

from ...common.environment import lasting_imports
from .. import options
from ..process import Status, show_result, tell

if TYPE_CHECKING:
    from ..._api import Run


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_controller(parser)
    options.add_out(parser, "the run's folder (default: a new one under runs/)")
    options.add_json(parser)
    options.add_quiet(parser)


def execute(arguments: Namespace) -> Status:
    scenario = options.scenario_from(arguments)

    with lasting_imports():
        from ..._api import drive
        from ...report.run import page  # noqa: F401  (matplotlib, for the report)
        from ...simulation.closed_loop import ClosedLoop
        from ...storage.folders import new_folder

    if scenario.link.has_faults:
        tell("The faults in [link] act only on a real link: see hydrail hil loopback.")
    with redirect_stdout(sys.stderr):  # whatever a solver or a controller prints is not the result
        loop = ClosedLoop(scenario, options.choice_from(arguments, scenario))
        folder = arguments.out or new_folder(scenario.name)
        run = drive(loop, folder, progress=not arguments.quiet)
    return conclude(run, folder, arguments.json)


def conclude(run: "Run", folder: Path | None, as_json: bool) -> Status:
    show_result(run, folder, as_json)
    if not run.summary.completed:
        tell(f"hydrail: the journey was not finished: {run.summary.failure}")
        return Status.NOT_FINISHED
    for verdict in run.summary.verdicts:
        if verdict.status != "passed":
            tell(f"hydrail: requirement {verdict.requirement} {verdict.status}: {verdict.reason}")
    return Status.REQUIREMENT_FAILED if run.summary.requirements_met is False else Status.DONE
