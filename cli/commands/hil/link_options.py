"""The arguments that choose a link and its pace."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from math import inf
from typing import TYPE_CHECKING

from ....common.environment import needing
from ....common.errors import InputError

if TYPE_CHECKING:
    from ....hil.transport.port import Port, Side

MODES = ("lockstep", "realtime")

_UDP_OPTIONS = ("bind", "peer", "any_peer_port")
_CAN_OPTIONS = ("can_interface", "can_channel", "can_bitrate")


def add_pace(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--mode",
        choices=MODES,
        default="lockstep",
        help="wait for every command (the default), or follow the wall clock",
    )
    parser.add_argument(
        "--speed",
        type=_positive,
        metavar="FACTOR",
        help="in real time, simulated seconds per second (default: 1)",
    )


def add_link(parser: ArgumentParser, side: "Side | None") -> None:
    """`side` is None for loopback, which chooses its own addresses."""
    group = parser.add_argument_group("link")
    group.add_argument("--link", choices=("udp", "can"), default="udp", help="default: udp")
    if side:
        own, other = (17224, 17225) if side == "plant" else (17225, 17224)
        purposes = {"--bind": ("this side's", own), "--peer": ("the other side's", other)}
        for flag, (whose, port) in purposes.items():
            purpose = f"{whose} UDP address (default: 127.0.0.1:{port})"
            group.add_argument(flag, metavar="HOST:PORT", help=purpose)
        purpose = "accept datagrams from any port of the peer's host"
        group.add_argument("--any-peer-port", action="store_true", help=purpose)
    purpose = "an interface of python-can (default: socketcan)"
    group.add_argument("--can-interface", metavar="NAME", help=purpose)
    purpose = "its channel, such as can0" + ("" if side else " (default: a private serial cable)")
    group.add_argument("--can-channel", metavar="NAME", help=purpose)
    purpose = "in bit/s, for an interface that sets it"
    group.add_argument("--can-bitrate", type=int, metavar="RATE", help=purpose)
    purpose = "give up when the other side has been silent this long (default: 120)"
    group.add_argument("--timeout", type=_positive, default=120.0, metavar="SECONDS", help=purpose)


def speed_from(arguments: Namespace) -> float | None:
    """None for lockstep."""
    if arguments.speed == inf:
        raise InputError("--speed must be finite. To run as fast as possible, use --mode lockstep.")
    if arguments.mode == "realtime":
        return float(arguments.speed or 1.0)
    if arguments.speed:
        raise InputError("--speed needs --mode realtime. Lockstep runs as fast as both sides go.")
    return None


def refuse_other_links_options(arguments: Namespace) -> None:
    other, names = ("can", _CAN_OPTIONS) if arguments.link == "udp" else ("udp", _UDP_OPTIONS)
    for name in names:
        if getattr(arguments, name, None):
            raise InputError(f"--{name.replace('_', '-')} needs --link {other}.")


def open_port(arguments: Namespace, side: "Side") -> "Port":
    refuse_other_links_options(arguments)
    if arguments.link == "can":
        return _open_can(arguments, side)

    from ....hil.transport.udp import DEFAULTS, Udp, parse_address

    bind = parse_address(arguments.bind or "", DEFAULTS[side])
    other: Side = "controller" if side == "plant" else "plant"
    peer = parse_address(arguments.peer or "", DEFAULTS[other])
    return Udp(bind, peer, arguments.any_peer_port).open(side)


def _open_can(arguments: Namespace, side: "Side") -> "Port":
    with needing("hil", "CAN"):
        from ....hil.transport.can import Can

    interface = arguments.can_interface or "socketcan"
    if interface == "virtual":
        raise InputError(
            "python-can's virtual bus does not reach another process. "
            "For a trial with no adapter, use: hydrail hil loopback SCENARIO --link can"
        )
    if not arguments.can_channel:
        raise InputError("--link can needs the name of a bus, as in --can-channel can0.")
    return Can(interface, arguments.can_channel, arguments.can_bitrate).open(side)


def _positive(text: str) -> float:
    try:
        if (value := float(text)) > 0:
            return value
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a number above 0")
