"""Run the true train on a link, for a controller in another program or on another machine."""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from typing import TYPE_CHECKING

from ... import options
from ...process import Status, tell
from ..run import conclude
from . import link_options

if TYPE_CHECKING:
    from ...._api import Run
    from ....hil.plant_side.closed_loop import LinkedLoop


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    link_options.add_pace(parser)
    add_outputs(parser)
    link_options.add_link(parser, "plant")


def add_outputs(parser: ArgumentParser) -> None:
    options.add_out(parser, "the run's folder (default: a new one under runs/)")
    options.add_json(parser)
    options.add_quiet(parser)


def execute(arguments: Namespace) -> Status:
    scenario, speed = options.scenario_from(arguments), link_options.speed_from(arguments)

    from ....hil.plant_side.closed_loop import LinkedLoop
    from ....hil.transport.port import PeerTimeout

    with closing(link_options.open_port(arguments, "plant")) as port:
        loop = LinkedLoop(scenario, port, PeerTimeout("controller", arguments.timeout), speed)
        run = drive_linked(loop, arguments)
    return conclude(run, loop.folder, arguments.json)


def drive_linked(loop: "LinkedLoop", arguments: Namespace) -> "Run":
    """The folder is not touched until a controller has answered."""
    from ...._api import drive
    from ....storage.folders import new_folder, require_usable

    if arguments.out:
        require_usable(arguments.out)
    if not arguments.quiet:
        tell("Waiting for the controller")
    loop.connect()
    loop.folder = arguments.out or new_folder(loop.scenario.name)
    return drive(loop, loop.folder, progress=not arguments.quiet)
