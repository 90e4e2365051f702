"""Keeps the import paths of earlier releases working, from the table in `_moves.toml`.

The table is read only when an import or a name would otherwise fail.
"""

import sys
import tomllib
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

_PREFIX = "hydrail."


def keep_old_names(module: str) -> None:
    """For a module whose path is still in use, so that no import of it ever fails."""
    vars(sys.modules[module])["__getattr__"] = partial(_old_name, module)


class MovedModules:
    """The last finder on `sys.meta_path`, and the loader of what it finds."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name in _table("modules"):
            # As a package with no folder, so that its old submodules come here too.
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _MovedModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        import_module(_table("modules")[module.__name__])  # a missing extra shows here


class _MovedModule(ModuleType):
    """Reads and sets the names of the module that took its place."""

    def __getattr__(self, name: str) -> object:
        return _old_name(self.__name__, name)

    def __setattr__(self, name: str, value: object) -> None:
        if name.startswith("__") or isinstance(value, ModuleType):
            super().__setattr__(name, value)
        else:
            setattr(*_home(self.__name__, name), value)

    def __dir__(self) -> list[str]:
        return _public_names(self.__name__)


def _old_name(module: str, name: str) -> object:
    if name == "__all__":
        return _public_names(module)
    if not name.startswith("__"):
        home, new_name = _home(module, name)
        if new_name in vars(home):
            return vars(home)[new_name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _home(module: str, name: str) -> tuple[ModuleType, str]:
    moved = f"{_table('modules').get(module, module)}.{name}"
    home, _, new_name = _table("names").get(f"{module}.{name}", moved).rpartition(".")
    return import_module(home), new_name


def _public_names(module: str) -> list[str]:
    renamed = (path.rpartition(".") for path in _table("names"))
    names = [*vars(_home(module, "_")[0]), *(name for old, _, name in renamed if old == module)]
    return [name for name in names if not name.startswith("_")]


@cache
def _table(part: str) -> dict[str, str]:
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return {_PREFIX + old: _PREFIX + new for old, new in tomllib.loads(text)[part].items()}
