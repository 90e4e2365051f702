"""Say how a scenario and its files were read, draw the route, and test the timetable."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from .. import options
from ..process import Status, say, tell


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_terms(parser)
    options.add_out(parser, "the folder for the drawing (default: a new one under runs/)")
    options.add_json(parser, "the findings")


def execute(arguments: Namespace) -> Status:
    from ...scenarios.loading import resolve

    resolution = resolve(arguments.scenario, options.overrides_from(arguments))

    from ...report.route.figure import route_png
    from ...report.route.terminal import cautions, describe_check
    from ...simulation.controllers.terms import choose_terms
    from ...simulation.route_check import check_journey
    from ...storage.check_folder import DRAWING, require_free, write_check
    from ...storage.folders import new_folder
    from ...storage.json_io import to_json

    if arguments.out:
        require_free(arguments.out)
    with redirect_stdout(sys.stderr):
        terms = options.terms_from(arguments, resolution.scenario)
        check = check_journey(resolution, choose_terms(resolution.scenario, terms))
    folder = arguments.out or new_folder(f"check {check.name}")
    write_check(check, route_png(resolution.scenario), folder)
    where = f"Drawing: {folder / DRAWING}"
    if arguments.json:
        sys.stdout.write(to_json(check))
        tell("\n".join([*cautions(check), where]))
    else:
        say(f"{describe_check(check, resolution.scenario)}\n\n{where}")
    if check.feasible:
        return Status.DONE
    sys.stdout.flush()
    tell(f"hydrail: {check.problem}")
    return Status.NOT_FINISHED if check.feasible is None else Status.BAD_INPUT
