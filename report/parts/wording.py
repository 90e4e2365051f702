"""Numbers and users' text, made fit to show."""

import math
import re
from collections.abc import Iterable

NO_VALUE = "–"

# Control codes, overrides of the writing direction, and what XML and UTF-8 cannot hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """One line that can neither steer a terminal nor break a figure."""
    return _UNPRINTABLE.sub("\ufffd", re.sub(r"[\t\r\n]", " ", text))


def shortened(text: str, length: int) -> str:
    text = printable(text)
    return text if len(text) <= length else text[: length - 1] + "…"


def number(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return NO_VALUE
    return f"{value:{'+' if signed else ''}z,.{decimals}f}"


def clock(seconds: float | None) -> str:
    """Hours, minutes and seconds from the start."""
    if seconds is None or not math.isfinite(seconds):
        return NO_VALUE
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def aligned(rows: Iterable[tuple[str, ...]], indent: str = "") -> str:
    """Rows of equal length as columns of text."""
    table = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join(indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
