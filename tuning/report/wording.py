"""A study's values, means and rates in words."""

import json
from collections.abc import Callable, Iterable
from math import floor, isfinite, log10

from ...report.parts.wording import NO_VALUE, number, printable
from ..results.records import BatchSummary, Mean, Rate

FEW_RUNS = "Intervals are at 95%, and few runs make them wide."

_DIGITS, _CHANGE_DIGITS = 5, 3
_MOST_DECIMALS = 9
_NAMED_SCENARIOS = 4


def elided(text: str, length: int) -> str:
    """Cut in the middle, since keys, paths and causes differ at both ends."""
    text, head = printable(text), (length - 1) // 2
    return text if len(text) <= length else f"{text[:head]}…{text[head + 1 - length :]}"


def value_text(value: object, length: int = 40) -> str:
    """An input, much as a study's file has it."""
    if value is None:
        return NO_VALUE
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, str) and value.strip():
        return elided(value, length)
    return elided(json.dumps(value, ensure_ascii=False), length)


def setting_name(key: str) -> str:
    """Every setting is the controller's, so that need not be said."""
    return key.removeprefix("controller.")


def alike(values: Iterable[float], digits: int = _DIGITS) -> Callable[[float], str]:
    """One format for a column, which gives its greatest value that many digits."""
    known = [abs(x) for x in values if isfinite(x)]
    whole = all(x == int(x) for x in known)
    decimals = 0 if whole else max(digits - 1 - floor(log10(max(known))), 0)
    if decimals > _MOST_DECIMALS:
        return lambda x: f"{x:.2e}" if isfinite(x) else NO_VALUE
    return lambda x: number(x, decimals)


def mean_texts(means: Iterable[Mean]) -> list[str]:
    """Means of one score, each with half the width of its interval."""
    pairs = [(mean.value, mean.high - mean.value) for mean in means]
    text = alike(x for pair in pairs for x in pair)
    return [f"{text(x)} ± {text(half)}" if isfinite(half) else text(x) for x, half in pairs]


def change_parts(change: Mean) -> tuple[str, str]:
    """The signed value, and half the width of its interval if it has one."""
    half = change.high - change.value
    text = alike([change.value, half], digits=_CHANGE_DIGITS)
    return "+" * (change.value > 0) + text(change.value), text(half) * isfinite(half)


def change_text(change: Mean, unit: str = "") -> str:
    return " ± ".join(filter(None, change_parts(change))) + unit * isfinite(change.value)


def percent(share: float) -> str:
    """Never rounded to none or all."""
    if not isfinite(share):
        return NO_VALUE
    if share in (0, 1):
        return f"{share:.0%}"
    return f"{share:.{max(-2 - floor(log10(min(share, 1 - share))), 0)}%}"


def count_text(rate: Rate) -> str:
    return f"{rate.violations:,} of {rate.runs:,}"


def interval_text(rate: Rate) -> str:
    return f"{percent(rate.low)} to {percent(rate.high)}" if rate.runs else NO_VALUE


def rate_text(rate: Rate) -> str:
    return f"{count_text(rate)} ({interval_text(rate)})" if rate.runs else NO_VALUE


def too_often(rate: Rate) -> bool:
    return rate.rate > rate.allowed


def statuses_text(summary: BatchSummary) -> str:
    counts = sorted(summary.statuses.items(), key=lambda x: (x[0] != "finished", -x[1], x[0]))
    return ", ".join(f"{count:,} {status}" for status, count in counts) or "none has ended"


def scenarios_text(summary: BatchSummary) -> str:
    if len(summary.scenarios) > _NAMED_SCENARIOS:
        return f"{len(summary.scenarios):,} scenarios"
    return ", ".join(elided(name, 60) for name in summary.scenarios)


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))
