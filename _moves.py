"""Keeps the import paths of earlier releases working, from the table in `_moves.toml`.

The table is read only when an import or a name would otherwise fail.
"""

import sys
from collections.abc import Sequence
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

_PREFIX = "hydrail."


class MovedModules:
    """A finder and loader. It goes first, since a stale `__pycache__` would pass for a package."""

    def find_spec(self, name: str, path: Sequence[str] | None, _: object = 0) -> ModuleSpec | None:
        if not name.startswith(_PREFIX):
            return None
        if (found := PathFinder.find_spec(name, path)) and found.origin:
            return found
        moved = name in _table("modules")
        return ModuleSpec(name, self, is_package=True) if moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """An old package stays a package with no folder, so that its submodules come here too."""
        home = import_module(_table("modules")[old := module.__name__])
        if not hasattr(home, "__path__"):
            sys.modules[old] = home
        keep_old_names(old)


def keep_old_names(module: str) -> None:
    """A module whose path is still in use calls this itself, since no import of it fails."""
    holder = sys.modules[module]
    vars(holder)["__getattr__"] = partial(_old_name, holder.__name__)


def _old_name(module: str, name: str) -> object:
    if name == "__all__" or not name.startswith("__"):
        modules = _table("modules")
        if f"{module}.{name}" in modules:
            return import_module(f"{module}.{name}")
        names = dict(vars(import_module(modules.get(module, module))))
        moved = {
            old.rpartition(".")[2]: new.rpartition(".")
            for old, new in _table("names").items()
            if module in (home := old.rpartition(".")[0], modules.get(home))
        }
        if name in moved:
            return getattr(import_module(moved[name][0]), moved[name][2])
        names.setdefault("__all__", [x for x in names | moved if not x.startswith("_")])
        if name in names:
            return names[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


@cache
def _table(part: str) -> dict[str, str]:
    import tomllib

    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return {_PREFIX + old: _PREFIX + new for old, new in tomllib.loads(text)[part].items()}
