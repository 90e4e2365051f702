"""Run the plant here and the controller in a second process, on a private link."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, closing

from ... import options
from ...process import Status
from ..run import conclude
from . import link_options
from .plant import add_outputs, drive_linked


def configure(parser: ArgumentParser) -> None:
    options.add_scenario(parser)
    link_options.add_pace(parser)
    options.add_controller(parser)
    add_outputs(parser)
    link_options.add_link(parser, None)


def execute(arguments: Namespace) -> Status:
    scenario, speed = options.scenario_from(arguments), link_options.speed_from(arguments)
    link_options.refuse_other_links_options(arguments)

    from ....hil.loopback import child_controller
    from ....hil.plant_side.closed_loop import LinkedLoop
    from ....hil.transport.port import PeerTimeout

    choice = options.choice_from(arguments, scenario)
    with ExitStack() as stack:
        flags = _wire_up(arguments, stack)
        port = stack.enter_context(closing(link_options.open_port(arguments, "plant")))
        patience = PeerTimeout("controller", arguments.timeout, lambda: child.gone())
        loop = LinkedLoop(choice.recorded_in(scenario), port, patience, speed)
        flags += [
            f"--controller={choice.kind}",
            *(f"--term={x.source}" for x in choice.terms or ()),
        ]
        loop.witness = child = stack.enter_context(child_controller(loop.scenario, flags))
        run = drive_linked(loop, arguments)
    return conclude(run, loop.folder, arguments.json)


def _wire_up(arguments: Namespace, stack: ExitStack) -> list[str]:
    """Fill in the plant's end of the link, and give the flags for the controller's."""
    from ....hil.loopback import free_addresses
    from ....hil.transport.virtual_cable import cable

    if arguments.link == "udp":
        near, far = (f"{host}:{port}" for host, port in free_addresses())
        arguments.bind, arguments.peer, arguments.any_peer_port = near, far, False
        return ["--bind", far, "--peer", near]
    far = arguments.can_channel
    if not (far or arguments.can_interface):
        arguments.can_interface = "serial"
        arguments.can_channel, far = stack.enter_context(cable())
    given = {"interface": arguments.can_interface, "channel": far, "bitrate": arguments.can_bitrate}
    return ["--link=can", *(f"--can-{name}={value}" for name, value in given.items() if value)]
