"""Where each key of a study was given: on a line of its file, or in an override."""

from dataclasses import dataclass, field
from pathlib import Path

from ...common.errors import InputError
from ...scenarios.keys.catalogue import KeyPath
from ...scenarios.keys.overrides import Layer

_OVERRIDE = Layer("override", {})


@dataclass(frozen=True, slots=True)
class Origin:
    layer: Layer
    overridden: list[KeyPath] = field(default_factory=list)

    def note_override(self, path: KeyPath) -> None:
        self.overridden.append(_split(path))

    def is_override(self, path: KeyPath) -> bool:
        return any(_split(path)[: len(each)] == each for each in self.overridden)

    def file(self, path: KeyPath, name: str) -> Path:
        """A path in the file starts at the file, and one in an override at the working folder."""
        return self._giving(path).file(name)

    def error(self, path: KeyPath, problem: str) -> InputError:
        return self._giving(path).error(_split(path), problem)

    def _giving(self, path: KeyPath) -> Layer:
        return _OVERRIDE if self.is_override(path) else self.layer


def _split(path: KeyPath) -> KeyPath:
    """A dotted key is one name in a study's table, and several on a line of its file."""
    parts: list[str | int] = []
    for part in path:
        parts += part.split(".") if isinstance(part, str) else [part]
    return tuple(parts)
