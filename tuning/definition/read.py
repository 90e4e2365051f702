"""From a bundled name, a TOML file or a mapping to the checked keys of a study."""

import os
from collections.abc import Iterable, Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.spelling import either, nearest, suggestion
from ...scenarios.checks.sizes import check_depth
from ...scenarios.keys.catalogue import KEYS, KeyPath
from ...scenarios.keys.key_errors import KeyFaultError, shown, validated
from ...scenarios.keys.overrides import Layer, Values
from ...scenarios.loading import read_layer
from .constraints import SCORES
from .dotted_keys import displaces, flattened, is_range, nested
from .key_origin import Origin
from .ranges import Range
from .schema import FORMAT_VERSION, Constraint, SearchSettings, StudyFile

StudySource = str | os.PathLike[str] | Mapping[str, Any]

_BUNDLED = Path(__file__).parents[1] / "studies"
# [set] may give a key of [settings] too, which is where a search starts.
_RIVALS = {
    "set": ("set", "conditions"),
    "conditions": ("set", "conditions"),
    "settings": ("settings",),
}


def bundled_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_BUNDLED.glob("*.toml"))}


def read_study(source: StudySource, overrides: Mapping[str, object]) -> tuple[StudyFile, Origin]:
    """An override of a key that no study has goes to [set], and so to every scenario."""
    origin = Origin(layer := _layer_of(source))
    version = layer.values.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        problem = f"{version} is newer than this hydrail's {FORMAT_VERSION}; upgrade hydrail"
        raise layer.error(("format_version",), problem)
    if "scenarios" not in layer.values and {"route", "base"} & layer.values.keys():
        fix = f'write a study that names it, as in scenarios = ["{Path(layer.name).name}"]'
        raise InputError(f"{layer.name} is a scenario, not a study; {fix}")
    try:
        values = {
            name: _entries(name, x) if name in _RIVALS else _plain(x, (name,))
            for name, x in layer.values.items()
        }
        for key, value in overrides.items():
            _override(values, key, value, origin)
        if isinstance(values.get("scenarios"), str):
            values["scenarios"] = [values["scenarios"]]
        _check_names(values)
        _check_rivals(values)
        return validated(StudyFile, values), origin
    except KeyFaultError as fault:
        raise origin.error(fault.path, str(fault)) from None


def _layer_of(source: StudySource) -> Layer:
    if isinstance(source, Mapping):
        check_depth(dict(source), "study")
        return Layer("study", dict(source))
    name, bundled = os.fspath(source), bundled_studies()
    path = bundled.get(name) or Path(name).expanduser()
    if not (name and os.path.lexists(path)):
        match = f"{name}.toml" if os.path.lexists(f"{path}.toml") else nearest(name, bundled)
        fix = f"did you mean {match!r}?" if match else f"check the path, or use {either(bundled)}"
        raise InputError(f"{name!r} is neither a file nor a bundled study; {fix}")
    return read_layer(path, name if name in bundled else str(path))


def _plain(value: object, at: KeyPath) -> Any:
    """As JSON gives it back, since a study that resumes is compared with its stored form."""
    match value:
        case np.ndarray() | np.generic():
            return _plain(value.tolist(), at)
        case Mapping():
            return {str(name): _plain(x, (*at, str(name))) for name, x in value.items()}
        case list() | tuple() | range():
            return [_plain(item, at) for item in value]
        case os.PathLike():
            return os.fspath(value)
        case str() | int() | float() | None:
            return value
    kinds = "text in quotes, a number, true or false, a list or a table"
    raise KeyFaultError(at, f"must be {kinds}, not {shown(value)}")


def _entries(table: str, given: object) -> dict[str, Any]:
    if not isinstance(given := _plain(given, (table,)), dict):
        raise KeyFaultError((table,), f"must be a table; put its keys under [{table}]")
    entries: dict[str, Any] = {}
    for key, value in flattened(given) if table == "set" else flattened(given, is_range):
        if key in entries:
            raise KeyFaultError((table, key), "is given twice; remove one")
        entries[key] = value
    return entries


def _override(values: Values, key: str, value: object, origin: Origin) -> None:
    check_depth(value, "override")
    table, _, rest = key.partition(".")
    if table not in StudyFile.model_fields:
        if (table,) not in KEYS and (match := nearest(table, StudyFile.model_fields)):
            raise InputError(f"override: {table}: unknown key; did you mean {match!r}?")
        table, rest = "set", key
    origin.note_override((table, rest) if rest else (table,))
    if table not in _RIVALS:
        *tables, name = key.split(".")
        for each in tables:
            if not isinstance(values := values.setdefault(each, {}), dict):
                raise KeyFaultError((key,), f"{each} is no table; set it as a whole")
        values[name] = _plain(value, (key,))
        return
    if not rest:
        values[table] = {}
    for name, entry in _entries(table, nested(rest, value) if rest else value).items():
        origin.note_override((table, name))
        values.setdefault(table, {})[name] = entry
        for rival in _RIVALS[table]:
            for other in list(values.get(rival, ())):
                if (rival, other) != (table, name) and displaces(name, other):
                    del values[rival][other]


def _check_names(values: Values) -> None:
    for name in values:
        if name not in StudyFile.model_fields and (name.partition(".")[0],) in KEYS:
            raise KeyFaultError((name,), "is a key of a scenario; move it under [set]")
    _require_known(values, StudyFile.model_fields, ())
    _require_known(values.get("search"), SearchSettings.model_fields, ("search",))
    for table in "objectives", "constraints":
        _require_known(values.get(table), SCORES, (table,))
    shapes = {"conditions": Range, "settings": Range, "constraints": Constraint}
    for table, shape in shapes.items():
        if not isinstance(entries := values.get(table, {}), Mapping):
            raise KeyFaultError((table,), f"must be a table; put its keys under [{table}]")
        for key, entry in entries.items():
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
            fix = suggestion(name, names)
            if at and name in StudyFile.model_fields:
                fix = "move it above the first table"
            raise KeyFaultError((*at, name), f"unknown key; {fix}")


def _check_rivals(values: Values) -> None:
    """Of two keys that say one thing, the later would win in silence."""
    given = [(table, key) for table in _RIVALS for key in values.get(table, ())]
    for (table, key), (later_table, later) in combinations(given, 2):
        if later_table in _RIVALS[table] and (displaces(later, key) or displaces(key, later)):
            problem = f"[{table}] gives {key} too; keep only one of them"
            raise KeyFaultError((later_table, later), problem)
