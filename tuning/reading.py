"""From a bundled name, a TOML file or a mapping to the checked keys of a study."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..scenarios.errors import InputError
from ..scenarios.faults import KeyFaultError, validated
from ..scenarios.keys import KeyPath
from ..scenarios.layers import Layer, Values
from ..scenarios.loading import read_layer
from ..scenarios.spelling import either, nearest, suggestion
from .limits import SCORES
from .ranges import Range
from .schema import FORMAT_VERSION, Constraint, Search, StudyFile

StudySource = str | os.PathLike[str] | Mapping[str, Any]

_BUNDLED = Path(__file__).parent / "studies"
_VARIED = ("conditions", "settings")


def bundled_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_BUNDLED.glob("*.toml"))}


def read_study(source: StudySource, overrides: Mapping[str, object]) -> tuple[StudyFile, Layer]:
    """An override of a key that no study has goes to [set], and so to every scenario."""
    layer = _layer_of(source)
    values = dict(layer.values)
    if isinstance(version := values.get("format_version"), int) and version > FORMAT_VERSION:
        problem = f"{version} is newer than this hydrail's {FORMAT_VERSION}; upgrade hydrail"
        raise layer.error(("format_version",), problem)
    if "scenarios" not in values and {"route", "base"} & values.keys():
        fix = f'write a study that names it, as in scenarios = ["{Path(layer.name).name}"]'
        raise InputError(f"{layer.name} is a scenario, not a study; {fix}")
    for table in ("set", *_VARIED):
        if isinstance(given := values.get(table), Mapping):
            values[table] = dict(
                _flattened(given, _is_range if table in _VARIED else lambda _: False)
            )
    for key, value in overrides.items():
        _override(values, key, value)
    if isinstance(values.get("scenarios"), str):
        values["scenarios"] = [values["scenarios"]]
    try:
        _check_names(values)
        return validated(StudyFile, values), layer
    except KeyFaultError as fault:
        raise error_at(layer, fault.path, str(fault)) from None


def error_at(layer: Layer, path: KeyPath, problem: str) -> InputError:
    """A dotted key is one name in a study's table, and several on a line of its file."""
    parts: list[str | int] = []
    for part in path:
        parts += part.split(".") if isinstance(part, str) else [part]
    return layer.error(tuple(parts), problem)


def _layer_of(source: StudySource) -> Layer:
    if isinstance(source, Mapping):
        return Layer("study", dict(source))
    name, bundled = os.fspath(source), bundled_studies()
    path = bundled.get(name) or Path(name).expanduser()
    if not (name and os.path.lexists(path)):
        match = nearest(name, bundled)
        fix = f"did you mean {match!r}?" if match else f"check the path, or use {either(bundled)}"
        raise InputError(f"{name!r} is neither a file nor a bundled study; {fix}")
    return read_layer(path, name if name in bundled else str(path))


def _is_range(table: Mapping[str, Any]) -> bool:
    return not table or not all(isinstance(value, Mapping) for value in table.values())


def _flattened(
    table: Mapping[str, Any], is_leaf: Callable[[Mapping[str, Any]], bool], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """TOML reads an unquoted dotted key as nested tables."""
    for name, value in table.items():
        if isinstance(value, Mapping) and not is_leaf(value):
            yield from _flattened(value, is_leaf, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _override(values: Values, key: str, value: object) -> None:
    table, _, rest = key.partition(".")
    if table not in StudyFile.model_fields:
        table, rest = "set", key
    if not rest:
        values[table] = value
    elif isinstance(given := values.get(table, {}), Mapping):
        values[table] = {**given, rest: value}


def _check_names(values: Values) -> None:
    _require_known(values, StudyFile.model_fields, ())
    _require_known(values.get("search"), Search.model_fields, ("search",))
    for table in "objectives", "constraints":
        _require_known(values.get(table), SCORES, (table,))
    shapes = {"conditions": Range, "settings": Range, "constraints": Constraint}
    for table, shape in shapes.items():
        entries = values.get(table)
        for key, entry in entries.items() if isinstance(entries, Mapping) else ():
            if not isinstance(entry, Mapping):
                examples = "{ values = [1, 2] } or { uniform = [1, 2] }"
                like = "{ max = 5 }" if shape is Constraint else examples
                raise KeyFaultError((table, key), f"must be a table; write it like {like}")
            _require_known(entry, shape.model_fields, (table, key))  # type: ignore[attr-defined]
    if not isinstance(values.get("objectives", {}), Mapping) or values.get("objectives") == {}:
        fix = 'put lines like hydrogen_corrected_kg = "min" under [objectives]'
        raise KeyFaultError(("objectives",), f"must be a table of scores; {fix}")


def _require_known(table: object, names: Iterable[str], at: KeyPath) -> None:
    for name in table if isinstance(table, Mapping) else ():
        if name not in names:
            raise KeyFaultError((*at, name), f"unknown key; {suggestion(str(name), names)}")
