"""Drive one journey with several controllers, and score each against the optimum."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from .. import options
from ..process import Status, show_result, tell


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    parser.add_argument(
        "--controller",
        action="append",
        dest="controllers",
        metavar="NAME",
        help=f"{options.CONTROLLERS}; may be repeated "
        "(default: every built-in, and the scenario's own class)",
    )
    options.add_terms(parser)
    options.add_out(parser, "the comparison's folder (default: a new one under runs/)")
    options.add_json(parser, "the table")
    options.add_quiet(parser)


def execute(arguments: Namespace) -> Status:
    scenario = options.scenario_from(arguments)

    from ..._api import drive_all, loops_for
    from ...storage.folders import new_folder

    with redirect_stdout(sys.stderr):
        allowed, terms = (
            options.allows_code(arguments, scenario),
            options.terms_from(arguments, scenario),
        )
        loops = loops_for(scenario, arguments.controllers, allowed, terms)
        folder = arguments.out or new_folder(f"compare {scenario.name}")
        comparison = drive_all(loops, folder, progress=not arguments.quiet)
    show_result(comparison, folder, arguments.json)
    entries = comparison.summary.controllers
    for entry in entries:
        if not entry.completed:
            tell(f"hydrail: {entry.controller} did not finish: {entry.failure}")
    return Status.DONE if any(entry.completed for entry in entries) else Status.NOT_FINISHED
