"""Settings of the whole process, which a command may make but a library may not."""

import io
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from .printing import tell

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "RAYON_NUM_THREADS",
)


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
    """The matrices are too small to gain from threads, which slow runs that share a machine."""
    # The variables override one another, so a user who sets one has chosen for all.
    if not any(name in os.environ for name in _THREAD_VARIABLES):
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def _terminate(_signal: int, _frame: object) -> None:
    raise Terminated


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())
