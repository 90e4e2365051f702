"""Settings of the whole process, which a command may make but a library may not."""

import io
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..scenarios.threads import ONE_THREAD
from .printing import tell


class Terminated(KeyboardInterrupt):
    """SIGTERM, which ends a run as tidily as Ctrl-C does."""


@contextmanager
def prepare_process() -> Iterator[None]:
    _hold_to_one_thread()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has a degree sign
    logger, notices = logging.getLogger("hydrail"), _Notices()
    logger.addHandler(notices)
    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
        logger.removeHandler(notices)


def _hold_to_one_thread() -> None:
    # The variables override one another, so a user who sets one has chosen for all.
    if not any(name in os.environ for name in ONE_THREAD):
        os.environ.update(ONE_THREAD)


def _terminate(_signal: int, _frame: object) -> None:
    raise Terminated


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())
