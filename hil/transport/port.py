"""One side's end of a link, whatever carries it."""

from pathlib import Path
from typing import Literal, Protocol

from ...simulation.records.hil_stats import MessageCounts, Transport
from ..protocol.packing import Message
from ..protocol.signal_table import COMMAND, MEASUREMENT

Side = Literal["plant", "controller"]


class Port(Protocol):
    transport: Transport
    counts: MessageCounts

    def send(self, dataset: bytes) -> None:
        """Never waits for the other side, and never fails: what cannot go is counted."""

    def receive(self, timeout_s: float) -> bytes | None:
        """The next dataset within that time. Its framing is sound; its content is unchecked."""

    def record(self, folder: Path) -> None:
        """From now on, write the traffic of both directions to a file in `folder`."""

    def close(self) -> None: ...


def messages_of(side: Side) -> tuple[Message, Message]:
    """What that side sends, and what it receives."""
    return (MEASUREMENT, COMMAND) if side == "plant" else (COMMAND, MEASUREMENT)
