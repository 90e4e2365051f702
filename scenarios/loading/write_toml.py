"""Write a scenario as TOML: resolved, for the record, or commented, for a user to edit."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

import tomlkit

from ...common.errors import InputError
from ..actual.events import KINDS, Timed
from ..keys.catalogue import EVENTS, KEYS, TABLES, Key, KeyPath, dotted, event_keys, keys_in
from ..keys.overrides import Layer, Values, merged, value_at
from ..nominal.controller_settings import anchored
from ..scenario import Scenario
from . import Source, layers_of, values_of
from .resolve import Resolution

_WIDTH = 100
_PREFACE = (
    "## A hydrail scenario. A key behind a single # is at its default: remove the # to change it.",
    '## "Paper" marks a figure from Jibrin, Hillmansen and Roberts, "Convex Optimization for Fuel',
    '## Cell Hybrid Trains". Paths are relative to this file.',
)


def to_toml(scenario: Scenario) -> str:
    """The scenario in full, with no preset or file in it. `load` gives it back unchanged.

    A controller's file gets its whole path, as this text may be stored in any folder.
    """
    values = values_of(scenario)
    values["controller"]["kind"] = anchored(scenario.controller.kind, Path())
    values["controller"]["terms"] = [anchored(term, Path()) for term in scenario.controller.terms]
    events = values.pop("events")
    lines = []
    for table in TABLES:
        if table:
            lines += ["", f"[{dotted(table)}]"]
        for name, value in value_at(values, table).items():
            if (*table, name) not in TABLES:
                lines.append(_assignment(name, value))
    return "\n".join([*lines, *_event_tables(events)]) + "\n"


def commented_copy(name_or_path: Source) -> str:
    """A scenario with every key explained. Presets stay; files get their full paths."""
    layers = layers_of(name_or_path)
    resolution = Resolution(layers)
    resolved = values_of(resolution.as_written)
    values = merged(layers)
    values.pop("base", None)
    for path in resolution.void_keys:
        (value_at(values, path[:-1]) or {}).pop(path[-1], None)
    # One file cannot hold two rival times for the last station, and so needs the outcome.
    # With the timetable's file go the clock for the weather, and perhaps the stops.
    clocked = ["weather"] * (value_at(values, ("weather", "file")) is not None)
    for name in ("timetable", *clocked, "route"):
        if _says_the_same(values, resolution):
            break
        values[name] = resolved[name]
    lines = list(_PREFACE)
    for table in TABLES:
        if table:
            lines += ["", "", *_comment(KEYS[table].description), f"[{dotted(table)}]"]
        for name, key in keys_in(table).items():
            if key.kind != "table" and (*table, name) != EVENTS:
                lines += _explained((*table, name), key, value_at(values, (*table, name)))
    return "\n".join([*lines, *_events_explained(), *_event_tables(resolved["events"])]) + "\n"


def _says_the_same(values: Values, resolution: Resolution) -> bool:
    try:
        return Resolution([Layer("", _with_paths_as_text(values))]).scenario == resolution.scenario
    except InputError:
        return False


def _with_paths_as_text(values: Values) -> Values:
    return {
        name: _with_paths_as_text(x)
        if isinstance(x, dict)
        else str(x)
        if isinstance(x, Path)
        else x
        for name, x in values.items()
    }


def literal(value: object) -> str:
    """A value as TOML, on one line."""
    match value:
        case bool():
            return str(value).lower()
        case float():
            return repr(value).removesuffix(".0")
        case Path():
            return literal(value.resolve().as_posix())
        case str():
            return tomlkit.string(value).as_string()
        case list() | tuple():
            return f"[{', '.join(map(literal, value))}]"
        case dict():
            pairs = (f"{name} = {literal(item)}" for name, item in value.items())
            return f"{{ {', '.join(pairs)} }}"
    return str(value)


def short_default(key: Key) -> str | None:
    """The key's default as TOML, unless it is a whole table or there is none."""
    return literal(key.default) if isinstance(key.default, int | float | str) else None


def _assignment(name: str, value: object) -> str:
    """A table takes a line for each key, and a list of rows a line for each row."""
    if isinstance(value, dict):
        return "\n".join(_assignment(f"{name}.{part}", item) for part, item in value.items())
    if isinstance(value, list) and any(isinstance(item, list | dict) for item in value):
        return "\n".join([f"{name} = [", *(f"    {literal(item)}," for item in value), "]"])
    return f"{name} = {literal(value)}"


def _event_tables(events: list[Values]) -> Iterator[str]:
    """They come last, as tables, so that a user can append another."""
    for event in events:
        yield from ("", "[[events]]", *(_assignment(name, item) for name, item in event.items()))


def _events_explained() -> Iterator[str]:
    yield from ("", "", *_comment(KEYS[EVENTS].description))
    for name, key in event_keys(Timed).items():
        yield from _comment(f"  {name}: {key.description}")
    for kind, section in KINDS.items():
        yield from _comment(f'kind = "{kind}": {section.__doc__}')
        for name, key in event_keys(section).items():
            yield from _comment(f"  {name}: {key.description}")


def _explained(path: KeyPath, key: Key, value: object) -> Iterator[str]:
    yield ""
    yield from _comment(key.description)
    if value is not None:
        yield _assignment(dotted(path[-1:]), value)
    else:
        yield f"# {path[-1]} = {short_default(key) or _blank(path, key)}"


def _blank(path: KeyPath, key: Key) -> str:
    """The shape of a value, with dots for the user to fill in."""
    if key.is_text:
        return '"..."'
    if keys_in(path) and path[-1] != "efficiency":
        return f"[{{ {', '.join(f'{part} = ...' for part in keys_in(path))} }}]"
    return "..."


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="## ", subsequent_indent="## ")
