"""Every way that a command can fail becomes a message and an exit status."""

import os
import sys
from collections.abc import Callable

from ..scenarios.errors import HydrailError, InputError
from .printing import tell
from .process import Terminated
from .status import Status

_DEBUG = "HYDRAIL_DEBUG"


def reporting_failures(command: Callable[[], int]) -> int:
    try:
        try:
            return command()
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes again as it exits, and would complain then.
        for stream in (sys.stdout, sys.stderr):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return Status.BROKEN_PIPE
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get(_DEBUG):
            raise
        status, cause = _diagnose(error)
        tell("\n".join([f"hydrail: {cause}", *getattr(error, "__notes__", ())]))
        return status


def _diagnose(error: BaseException) -> tuple[Status, str]:
    match error:
        case Terminated():
            return Status.TERMINATED, "terminated"
        case KeyboardInterrupt():
            return Status.INTERRUPTED, "interrupted"
        case InputError():
            return Status.BAD_INPUT, str(error)
        case HydrailError() | OSError():
            return Status.NOT_FINISHED, str(error)
    return Status.NOT_FINISHED, (
        f"unexpected {type(error).__name__}: {error}\nSet {_DEBUG}=1 to see where it arose."
    )
