"""Times: so many seconds, minutes or hours, or what a clock showed."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from enum import Enum
from typing import NamedTuple

from ..faults import shown
from ..units import HOUR
from .measures import DURATIONS, HOURS_MINUTES, MINUTES_SECONDS
from .numbers import Numbers, plain
from .table import Cell, Column, Table

DAY = 24 * HOUR
LONGEST_STEP_OVER_MIDNIGHT_H = 6

_CLOCK = re.compile(
    r"(?P<first>\d{1,4}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d(?:[.,]\d+)?)|(?P<half> ?½))?"
    r"(?: ?(?P<noon>[ap])\.?m\.?)?",
    re.IGNORECASE | re.ASCII,
)
_ISO_DATE = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ](.+?)(Z|[-+]\d\d:?\d\d)?)?", re.ASCII)
_DOTTED_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})(?: (.+))?", re.ASCII)
_NAMED_DATE = re.compile(r"(\d\d?)[- ]([A-Za-z]{3})[a-z]*[- ](\d{4})(?: (.+))?", re.ASCII)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OTHER_DATE = re.compile(r"\d+[-/]\w+[-/]\d+\b.*")


class Kind(Enum):
    ELAPSED = "a time from the start"
    CLOCK = "a clock time"
    DATED = "a date and time"
    ZONED = "a date and time with a zone"


class Moment(NamedTuple):
    cell: Cell
    kind: Kind
    seconds: float


def moments(table: Table, column: Column, meaning: str) -> list[Moment | None]:
    numbers, kinds = Numbers(table, column), {}

    def read(cell: Cell) -> float:
        kinds[cell.row], seconds = _moment(numbers, cell)
        return seconds

    values = zip(column.cells, numbers.all(meaning, read), strict=True)
    return [None if at is None else Moment(cell, kinds[cell.row], at) for cell, at in values]


def durations(table: Table, column: Column, meaning: str) -> list[float | None]:
    numbers = Numbers(table, column)

    def read(cell: Cell) -> float:
        clock = _CLOCK.fullmatch(plain(cell.text))
        if not clock:
            return _elapsed(numbers, cell)
        if not clock["third"] and column.unit not in (HOURS_MINUTES, MINUTES_SECONDS):
            fix = "write it as h:mm:ss, or add (mm:ss) to the column's title"
            raise cell.error(f"{cell.text} may be hours and minutes or minutes and seconds; {fix}")
        return _clock_seconds(numbers, cell, clock)

    return numbers.all(meaning, read)


def common_kind(times: Sequence[Moment]) -> Kind:
    first = times[0]
    for time in times:
        if time.kind is not first.kind:
            other = f"{first.cell.text} on row {first.cell.row} is {first.kind.value}"
            problem = f"{time.cell.text} is {time.kind.value}, but {other}"
            raise time.cell.error(f"{problem}; write them all in one way")
    return first.kind


def in_sequence(table: Table, times: Sequence[Moment]) -> list[float]:
    """The seconds of times that follow one another. A clock may pass midnight between two."""
    values: list[float] = []
    for index, (cell, kind, seconds) in enumerate(times):
        before = values[-1] if values else seconds
        if kind is Kind.CLOCK and seconds < DAY:
            seconds += before // DAY * DAY
            if seconds + DAY - before <= LONGEST_STEP_OVER_MIDNIGHT_H * HOUR:
                seconds += DAY
                table.understood.append(f"midnight passes before {cell.text} on row {cell.row}")
        if seconds < before:
            fix = "correct it, or sort the rows"
            if kind is Kind.CLOCK:
                fix += "; use the 24-hour clock, and 25:10 or a date for 1:10 on the next day"
            raise cell.error(f"{cell.text} follows {times[index - 1].cell.text}; {fix}")
        values.append(seconds)
    return values


def _moment(numbers: Numbers, cell: Cell) -> tuple[Kind, float]:
    text = plain(cell.text)
    if clock := _CLOCK.fullmatch(text):
        if not clock["third"] and numbers.unit in DURATIONS:
            fix = "write a number or h:mm:ss, or take the unit out of the column's title"
            raise cell.error(f"{cell.text} is not a number; {fix}")
        kind = Kind.ELAPSED if numbers.unit is MINUTES_SECONDS else Kind.CLOCK
        return kind, _clock_seconds(numbers, cell, clock)
    if date := _ISO_DATE.fullmatch(text):
        return _dated(numbers, cell, *date.groups())
    if date := _DOTTED_DATE.fullmatch(text):
        return _dated(numbers, cell, date[3], date[2], date[1], date[4], None)
    if (date := _NAMED_DATE.fullmatch(text)) and date[2].lower() in _MONTHS:
        month = str(_MONTHS.index(date[2].lower()) + 1)
        return _dated(numbers, cell, date[3], month, date[1], date[4], None)
    if _OTHER_DATE.fullmatch(text):
        problem = f"{shown(cell.text)} does not say which is the day, the month and the year"
        raise cell.error(f"{problem}; write it like 2025-03-01 14:05")
    return Kind.ELAPSED, _elapsed(numbers, cell)


def _elapsed(numbers: Numbers, cell: Cell) -> float:
    if ":" not in cell.text and numbers.unit not in (HOURS_MINUTES, MINUTES_SECONDS):
        number, unit = numbers.quantity(cell)
        if unit in DURATIONS:
            return unit.convert(number)
    raise cell.error(f"{shown(cell.text)} is not a time; write it like 14:05 or 14:05:30")


def _clock_seconds(numbers: Numbers, cell: Cell, clock: re.Match[str]) -> float:
    first, second = int(clock["first"]), int(clock["second"])
    if numbers.unit is MINUTES_SECONDS:
        if not clock["third"]:
            numbers.note("as minutes:seconds")
            return first * 60.0 + second
        if first and not float(clock["third"].replace(",", ".")):  # Excel makes this of "25:30"
            fix = f"write 0:{first:02}:{second:02} if it is minutes, or use seconds"
            raise cell.error(f"{cell.text} has hours, but the column is in mm:ss; {fix}")
    if clock["noon"]:
        if not 1 <= first <= 12:
            raise cell.error(f"{cell.text} is not a time; use the 24-hour clock with no am or pm")
        first = first % 12 + (12 if clock["noon"] in "pP" else 0)
    numbers.note("as hours:minutes, or hours:minutes:seconds")
    seconds = 30.0 if clock["half"] else float((clock["third"] or "0").replace(",", "."))
    return first * HOUR + second * 60 + seconds


def _dated(
    numbers: Numbers,
    cell: Cell,
    year: str,
    month: str,
    day: str,
    time: str | None,
    zone: str | None,
) -> tuple[Kind, float]:
    problem = f"{shown(cell.text)} is not a date and time; write it like 2025-03-01 14:05"
    clock = _CLOCK.fullmatch(time or "0:00")
    try:
        midnight = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T00:00{zone or 'Z'}")
    except ValueError:
        raise cell.error(problem) from None
    if not clock:
        raise cell.error(problem)
    seconds = (midnight - datetime(2000, 1, 1, tzinfo=UTC)).total_seconds()
    return Kind.ZONED if zone else Kind.DATED, seconds + _clock_seconds(numbers, cell, clock)
