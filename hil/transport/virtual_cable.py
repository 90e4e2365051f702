"""Two pseudo-terminals joined like a null-modem cable, to carry CAN between two processes."""

import os
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Thread

from ...common.errors import InputError

_CHUNK = 4096


@contextmanager
def cable() -> Iterator[tuple[str, str]]:
    """The two ends' device names, for python-can's `serial` interface."""
    if sys.platform == "win32":
        raise InputError("Windows has no pseudo-terminals. Name a bus with --can-channel.")
    import tty

    (left, left_end), (right, right_end), (stopping, stop) = os.openpty(), os.openpty(), os.pipe()
    for master, end in (left, left_end), (right, right_end):
        tty.setraw(end)
        os.set_blocking(master, False)
    thread = Thread(target=_carry, args=({left: right, right: left}, stopping), daemon=True)
    thread.start()
    try:
        yield os.ttyname(left_end), os.ttyname(right_end)
    finally:
        os.close(stop)
        thread.join()
        for descriptor in left, left_end, right, right_end, stopping:
            os.close(descriptor)


def _carry(far_end: dict[int, int], stopping: int) -> None:
    while stopping not in (ready := select.select([*far_end, stopping], [], [])[0]):
        for descriptor in ready:
            with suppress(BlockingIOError):  # as on a bus, what nobody reads is lost
                os.write(far_end[descriptor], os.read(descriptor, _CHUNK))
