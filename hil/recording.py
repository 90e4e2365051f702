"""The measurements that a controller answered, with its answers, from recorded traffic."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ..scenarios.errors import InputError
from ..scenarios.extras import needing
from ..simulation.link import Counts
from ..simulation.storage.layout import CAN_LOG, PCAP
from . import trdp
from .layout import Fields, Message, is_intact
from .pcap import read_datagrams
from .table import COMMAND, INTERFACE_VERSION, MEASUREMENT, MESSAGES


class Exchange(NamedTuple):
    measurement: Fields
    command: Fields


def recording_in(folder: Path) -> Path:
    for name in PCAP, CAN_LOG:
        if (folder / name).is_file():
            return folder / name
    problem = f"holds neither {PCAP} nor {CAN_LOG}" if folder.is_dir() else "is not a folder"
    raise InputError(
        f"{folder} {problem}. Only a run on a link records its traffic: make one with "
        "hydrail hil loopback SCENARIO --out DIR."
    )


def exchanges(path: Path) -> Iterator[Exchange]:
    """In the order in which the controller gave them, each once."""
    waiting: dict[tuple[int, int], Fields] = {}
    answered = -1
    for message, dataset in _on_udp(path) if path.name == PCAP else _on_can(path):
        if not is_intact(dataset):
            continue
        if (version := int.from_bytes(dataset[:2])) != INTERFACE_VERSION and answered < 0:
            raise InputError(
                f"{path} has interface version {version}, but this hydrail reads version "
                f"{INTERFACE_VERSION}. Upgrade hydrail to replay it."
            )
        if version != INTERFACE_VERSION or len(dataset) != message.size:
            continue
        fields = message.unpack(dataset)
        key = fields["run"], fields["cycle"]
        if fields["cycle"] <= answered:
            continue
        if message is MEASUREMENT:
            waiting[key] = fields
        elif message is COMMAND and key in waiting:
            yield Exchange(waiting[key], fields)
            answered = fields["cycle"]
            waiting = {key: later for key, later in waiting.items() if key[1] > answered}


def _on_udp(path: Path) -> Iterator[tuple[Message, bytes]]:
    by_com_id: dict[int | None, Message] = {message.com_id: message for message in MESSAGES}
    for datagram in read_datagrams(path):
        if (framed := trdp.unframe(datagram)) and framed[0] in by_com_id:
            yield by_com_id[framed[0]], framed[1]


def _on_can(path: Path) -> Iterator[tuple[Message, bytes]]:
    with needing("hil", "Reading a CAN log"):
        from .can_frames import Assembler
        from .can_port import read_frames

    assemblers = [(message, Assembler(message, Counts())) for message in MESSAGES]
    for can_id, data in read_frames(path):
        for message, assembler in assemblers:
            if dataset := assembler.feed(can_id, data):
                yield message, dataset
