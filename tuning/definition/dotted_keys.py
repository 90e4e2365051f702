"""Scenario keys as a study's tables hold them: by dotted name."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ...scenarios.keys.catalogue import KEYS
from ...scenarios.keys.overrides import (
    FUEL_CELL_EFFICIENCY,
    MOTOR_EFFICIENCY,
    Layer,
    merged,
    value_at,
)
from .ranges import Range

_OPTIONS = ("controller", "options")


def nested(key: str, value: object) -> dict[str, Any]:
    table, dot, rest = key.partition(".")
    return {table: nested(rest, value) if dot else value}


def flattened(
    table: Mapping[str, Any], is_leaf: Callable[[str, Mapping[str, Any]], bool] = lambda *_: False
) -> Iterator[tuple[str, Any]]:
    """TOML reads an unquoted dotted key as nested tables."""
    for key, value in table.items():
        if isinstance(value, Mapping) and not is_leaf(key, value):
            yield from flattened({f"{key}.{name}": x for name, x in value.items()}, is_leaf)
        else:
            yield key, value


def is_range(key: str, table: Mapping[str, Any]) -> bool:
    """Whether the table is meant as the key's range, even if it is a faulty one."""
    plain = {name for name, value in table.items() if not isinstance(value, Mapping)}
    if not table or plain & Range.model_fields.keys():
        return True
    path = _path(key)
    if path in KEYS:
        return bool(plain) and KEYS[path].kind != "table" and path != _OPTIONS
    return path[:-1] == _OPTIONS


def displaces(later: str, earlier: str) -> bool:
    """It is the same key, a table around it, or another way to say the same thing."""
    if f"{earlier}.".startswith(f"{later}."):
        return True
    if _path(later)[:-1] != _path(earlier)[:-1] or _path(earlier) not in KEYS:
        return False
    both = merged([Layer("", nested(key, True)) for key in (earlier, later)])
    return value_at(both, _path(earlier)) is None


def names_a_file(key: str, value: object) -> bool:
    path = _path(key)
    takes_one = path in (MOTOR_EFFICIENCY, FUEL_CELL_EFFICIENCY) or (
        path[-1] == "file" and path in KEYS
    )
    return takes_one and isinstance(value, str)


def _path(key: str) -> tuple[str, ...]:
    return tuple(key.split("."))
