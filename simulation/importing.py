"""Imports a user's class by module:Class or file.py:Class."""

import sys
from collections.abc import Callable
from hashlib import sha256
from importlib import import_module, invalidate_caches
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from ..scenarios.errors import InputError
from ..scenarios.spelling import suggestion
from ..signals import Briefing, Controller
from .guard import FAULTS, describe_fault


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
