"""Feed recorded measurements to a controller, and show the first command that differs."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

from ...report.parts.wording import aligned, counted, number
from .. import options
from ..process import Status, say, tell

if TYPE_CHECKING:
    from ...hil.replay import Replay


def configure(parser: ArgumentParser) -> None:
    purpose = "a folder that hydrail hil wrote"
    parser.add_argument("folder", type=options.path, metavar="DIR", help=purpose)
    options.add_settings(parser)
    options.add_overrides(parser)
    options.add_controller(parser)
    purpose = "exit with status 3 if any command differs"
    parser.add_argument("--require-same", action="store_true", help=purpose)
    options.add_json(parser, "the result")


def execute(arguments: Namespace) -> Status:
    from ...hil.replay import recording_in, replay
    from ...storage.file_names import SCENARIO
    from ...storage.json_io import to_json

    recording = recording_in(arguments.folder)
    arguments.scenario = arguments.folder / SCENARIO
    scenario = options.scenario_from(arguments)
    with redirect_stdout(sys.stderr):  # whatever a solver or a controller prints is not the result
        result = replay(recording, scenario, options.choice_from(arguments, scenario))
    if arguments.json:
        sys.stdout.write(to_json(result))
    else:
        say(_described(result))
    if arguments.require_same and not result.identical:
        tell("hydrail: the commands differ from the recorded ones")
        return Status.REQUIREMENT_FAILED
    return Status.DONE


def _described(result: "Replay") -> str:
    commands, first = counted(result.commands, "command"), result.first_difference
    if first is None:
        return f"No difference: {result.controller} gives all {commands} as recorded."
    rows = [
        (name, number(was), number(first.replayed[name]), number(result.largest_differences[name]))
        for name, was in first.recorded.items()
    ]
    table = aligned([("", "Recorded", "Replayed", "Largest difference in the run"), *rows], "  ")
    return (
        f"{result.controller} differs in {result.differing:,} of {commands}. The first is at "
        f"{first.time_s:.1f} s, {first.position_m:,.0f} m and {first.speed_kmh:.0f} km/h:"
        f"\n\n{table}"
    )
