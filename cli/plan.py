"""Solve the whole journey once, on a fine grid, with no safety margins."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from . import options
from .printing import show_result
from .status import Status


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    parser.add_argument(
        "--formulation",
        choices=["energy", "paper"],
        default="energy",
        help="the form of the convex problem: hydrail's own, or the paper's as printed "
        "(default: %(default)s)",
    )
    options.add_out(parser, "write the plan and its report to this folder")
    options.add_json(parser)


def execute(arguments: Namespace) -> Status:
    from .._api import plan
    from ..simulation.storage.folders import require_usable

    scenario = options.scenario_from(arguments)
    if arguments.out:
        require_usable(arguments.out)
    with redirect_stdout(sys.stderr):
        result = plan(scenario, formulation=arguments.formulation)
    if arguments.out:
        result.save(arguments.out)
    show_result(result, arguments.out, arguments.json)
    return Status.DONE
