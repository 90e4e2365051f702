"""Checks what is added to a scenario while its journey is under way."""

from collections.abc import Mapping

from pydantic import TypeAdapter, ValidationError

from ...common.errors import InputError
from ..actual.events import Event
from ..keys.key_errors import shown
from ..nominal.base import Celsius
from ..scenario import Scenario
from . import with_overrides

_SAME_TIME_S = 1e-6
_CELSIUS = TypeAdapter(Celsius)


def checked_event(scenario: Scenario, keys: Mapping[str, object], now_s: float) -> Event:
    events = [*scenario.events, {"at_s": now_s, **keys}]
    try:
        event = with_overrides(scenario, {"events": events}).events[-1]
    except InputError as error:
        problem = str(error).removeprefix("override: ").removeprefix(f"events[{len(events)}]")
        raise InputError(f"Cannot inject that event: {problem.lstrip('.: ')}") from None
    if event.at_s < now_s - _SAME_TIME_S:
        raise InputError(
            f"Cannot inject that event: at_s: {event.at_s:g} s is in the past; use {now_s:g} or "
            "later, or leave it out"
        )
    return event.model_copy(update={"at_s": max(event.at_s, now_s)})


def checked_ambient_c(value: object) -> float:
    try:
        # A live source may give any kind of number, and NaN fails the bounds.
        return _CELSIUS.validate_python(value if isinstance(value, str) else float(value))  # type: ignore[arg-type]
    except (TypeError, ValidationError):
        problem = f"{shown(value)} is no temperature of the air; give one in °C, from -60 to 150"
        raise InputError(f"ambient_c: {problem}") from None
