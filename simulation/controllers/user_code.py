"""Imports a user's controller, stands between it and the loop, and says where it went wrong."""

import reprlib
import sys
import sysconfig
from collections.abc import Callable
from hashlib import sha256
from importlib import import_module, invalidate_caches
from importlib.util import module_from_spec, spec_from_file_location
from math import isfinite
from pathlib import Path
from traceback import walk_tb
from types import ModuleType

from ...common.errors import HydrailError, InputError
from ...common.spelling import suggestion
from ...signals import Briefing, Command, Controller, Measurement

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


def import_class(kind: str) -> Callable[[Briefing], Controller]:
    home, _, name = kind.rpartition(":")
    is_file = home.endswith(".py")
    path = Path(home).expanduser() if is_file else Path()
    if is_file and not path.is_file():
        raise InputError(
            f"Cannot load {kind}: there is no file {path.absolute()}. "
            "A relative path starts at the scenario's file that names it, or else at the working "
            "folder."
        )
    try:
        module = _from_file(path.resolve()) if is_file else _from_name(home)
    except FAULTS as error:
        if isinstance(error, ModuleNotFoundError) and f"{home}.".startswith(f"{error.name}."):
            problem = (
                f"no module {error.name!r} is installed or in the working folder. "
                f"Check its name, or give its file, as in path/to/file.py:{name}"
            )
        else:
            problem = describe_fault(error)
        raise InputError(f"Cannot load {kind}: {problem}") from error

    found: Callable[[Briefing], Controller] | None = getattr(module, name, None)
    if callable(found):
        return found
    drivers = [key for key, x in vars(module).items() if isinstance(x, type) and hasattr(x, "step")]
    fix = suggestion(name, drivers) if drivers else "define one with a step method"
    where = getattr(module, "__file__", None) or home
    raise InputError(f"Cannot load {kind}: {where} has no class {name}; {fix}")


def _from_name(name: str) -> ModuleType:
    _search_too(Path.cwd())
    return import_module(name)


def _from_file(path: Path) -> ModuleType:
    """Under a name of its own, since two files may share a stem with each other or a library."""
    _search_too(path.parent)
    name = f"_hydrail_user_{sha256(bytes(path)).hexdigest()[:12]}"
    spec = spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError(f"{path} is not Python source")
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _search_too(folder: Path) -> None:
    """Last, so that a user's `signal.py` or `numpy.py` never replaces the one that we need."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    invalidate_caches()
