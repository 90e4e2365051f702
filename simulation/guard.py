"""Stands between the loop and a user's controller, and says where in its code it went wrong."""

import reprlib
import sysconfig
from collections.abc import Callable
from math import isfinite
from traceback import walk_tb

from ..scenarios.errors import HydrailError, InputError
from ..signals import Briefing, Command, Controller, Measurement

FAULTS = (Exception, SystemExit)
"""What a user's code may raise. Ctrl-C is not its fault."""

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


class ControllerError(HydrailError):
    """A user's controller raised, or answered with something other than a finite `Command`."""


class Guarded:
    """A user's controller, whose `step` gives a sound command or raises `ControllerError`."""

    def __init__(
        self, kind: str, build: Callable[[Briefing], Controller], briefing: Briefing
    ) -> None:
        try:
            self.inner = build(briefing)
        except FAULTS as error:
            message = f"Cannot build {kind} from a Briefing: {describe_fault(error)}"
            raise InputError(message) from error
        if not callable(getattr(self.inner, "step", None)):
            raise InputError(f"{kind} is no controller. Give it a method step(self, measurement).")

    def step(self, measurement: Measurement) -> Command:
        try:
            command = self.inner.step(measurement)
        except FAULTS as error:
            raise _failure(measurement, describe_fault(error)) from error
        if problem := _problem_with(command):
            code = getattr(self.inner.step, "__code__", None)
            place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
            raise _failure(measurement, f"step returned {problem}{place}")
        return Command(*map(float, command))


def _failure(measurement: Measurement, cause: str) -> ControllerError:
    return ControllerError(f"the controller failed at {measurement.time_s:.1f} s: {cause}")


def describe_fault(error: BaseException) -> str:
    """The error, with the last line of the user's own that led to it."""
    if isinstance(error, SyntaxError):
        return f"{type(error).__name__}: {error.msg} ({error.filename}, line {error.lineno})"
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in walk_tb(error.__traceback__)
        if not str(frame.f_globals.get("__name__")).startswith(("hydrail.", "importlib"))
    ]
    # A controller that is itself installed has only library lines, and the first is its own.
    own = [place for place in places if not place[0].startswith((*_LIBRARIES, "<frozen"))]
    where = "".join(f" ({file}, line {line})" for file, line in own[-1:] or places[:1])
    return f"{type(error).__name__}: {error}".removesuffix(": ") + where


def _problem_with(command: object) -> str | None:
    if not isinstance(command, Command):
        return f"{reprlib.repr(command)}, which is not a hydrail.Command"
    for name, value in zip(Command._fields, command, strict=True):
        try:
            if isfinite(value):
                continue
        except (TypeError, ValueError, OverflowError):
            pass
        return f"{name} = {reprlib.repr(value)}, which is not a finite number"
    return None
