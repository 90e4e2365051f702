"""Solve the whole journey once, on a fine grid, by default with no safety margins."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from .. import options
from ..process import Status, show_result, tell


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    parser.add_argument(
        "--formulation",
        choices=["energy", "paper"],
        default="energy",
        help="the form of the convex problem: hydrail's own, or the paper's as printed "
        "(default: %(default)s)",
    )
    parser.add_argument(
        "--with-margins",
        action="store_true",
        help="keep the controller's own margins, and be late if they leave too little time",
    )
    options.add_terms(parser)
    options.add_out(parser, "write the plan and its report to this folder")
    options.add_json(parser)


def execute(arguments: Namespace) -> Status:
    from ..._api import plan
    from ...report.parts.scores import plan_cautions
    from ...storage.folders import require_usable

    scenario = options.scenario_from(arguments)
    if arguments.out:
        require_usable(arguments.out)
    with redirect_stdout(sys.stderr):
        result = plan(
            scenario,
            formulation=arguments.formulation,
            with_margins=arguments.with_margins,
            terms=options.terms_from(arguments, scenario),
        )
    if arguments.out:
        result.save(arguments.out)
    show_result(result, arguments.out, arguments.json)
    if arguments.json:
        for caution in plan_cautions(result.summary):
            tell(caution)
    return Status.DONE
