"""What is wrong with a value, in plain words, before it is known which file gave it."""

import re
import reprlib
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ...common.spelling import either, nearest, suggestion
from ..actual.events import KINDS
from ..nominal.base import MAX_DAYS, MAX_TIME_S, Section
from .catalogue import KeyPath

S = TypeVar("S", bound=Section)

_KINDS = {
    "float_type": "a number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "tuple_type": "a list",
    "model_type": "a table",
    "model_attributes_type": "a table",
    "literal_error": "{expected}",
}
_DEMANDS = _KINDS | {
    "finite_number": "a finite number",
    "greater_than": "above {gt:.10g}",
    "greater_than_equal": "at least {ge:.10g}",
    "less_than": "below {lt:.10g}",
    "less_than_equal": "at most {le:.10g}",
    "too_short": "a list of at least {min_length} items",
    "string_too_long": "at most {max_length} characters long",
    "string_unicode": "valid Unicode text",
}


class KeyFaultError(Exception):
    """The value at `path` cannot be used. `others` are keys that share the blame.

    `about` is the name of a station or passing point, or a position on the route, by which the
    row of a file can be found once the lists have been reshaped.
    """

    def __init__(
        self, path: KeyPath, problem: str, *others: KeyPath, about: str | float | None = None
    ) -> None:
        super().__init__(problem)
        self.path = path
        self.others = others
        self.about = about


def validated(section: type[S], values: Mapping[str, object], at: KeyPath = ()) -> S:
    """`values` as a section, or a `KeyFaultError` for the first that is wrong."""
    try:
        return section.model_validate(values)
    except ValidationError as error:
        faults = [(_path_of(fault, values), fault) for fault in error.errors()]
    # A key that takes several kinds of value fails once for each. The kind that the user meant is
    # the one with a complaint other than "wrong kind" or "keys that do not belong".
    first = faults[0][0]
    faults = [(path, fault) for path, fault in faults if path[: len(first)] == first]
    misfits = [fault for path, fault in faults if path == first and fault["type"] in _KINDS]
    foreign = {fault["loc"][:-1] for _, fault in faults if fault["type"] == "extra_forbidden"}
    specific = [(path, fault) for path, fault in faults if fault not in misfits]
    if not specific:
        raise KeyFaultError(at + first, _must_be(*misfits))
    path, fault = min(specific, key=lambda entry: entry[1]["loc"][: len(first) + 1] in foreign)
    raise KeyFaultError(at + path, _problem(fault))


def shown(value: object) -> str:
    """A value as a message quotes it."""
    return str(value).lower() if isinstance(value, bool) else reprlib.repr(value)


def _path_of(fault: ErrorDetails, values: Any) -> KeyPath:
    """The fault's location, without the labels that pydantic gives to the members of a union."""
    path: list[str | int] = []
    for part in fault["loc"]:
        if isinstance(part, int) or (isinstance(values, dict) and part in values):
            values = values[part]
            path.append(part)
    if fault["type"].startswith("union_tag"):
        return (*path, "kind")
    return (*path, fault["loc"][-1]) if fault["type"] == "missing" else tuple(path)


def _problem(fault: ErrorDetails) -> str:
    match fault["type"]:
        case "missing":
            return "this is missing; give it a value"
        case "union_tag_not_found":
            return f"this is missing; use {either(KINDS)}"
        case "union_tag_invalid":
            tag = fault["ctx"]["tag"]
            return f"{shown(tag)} is no kind of event; {suggestion(tag, KINDS)}"
        case "extra_forbidden":
            return "this does not go with the keys beside it; remove it"
        case "value_error":
            return str(fault["ctx"]["error"])
        case kind if kind in _DEMANDS:
            return _must_be(fault)
    return f"{shown(fault['input'])} cannot be used: {fault['msg'].lower()}"


def _must_be(*faults: ErrorDetails) -> str:
    demands = dict.fromkeys(_DEMANDS[f["type"]].format(**f.get("ctx", {})) for f in faults)
    value = faults[0]["input"]
    choices = re.findall(r"'(\w+)'", " ".join(demands))
    match = nearest(value, choices) if isinstance(value, str) and len(choices) > 2 else None
    hint = f"; did you mean {match!r}?" if match else ""
    if faults[0].get("ctx", {}).get("le") == MAX_TIME_S:
        hint = f"; that is the limit of {MAX_DAYS} days, in seconds"
    return f"must be {either(demands)}, not {shown(value)}{hint}"
