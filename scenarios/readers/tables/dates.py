"""Dates, in the order of day and month that their table shows."""

import re
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ....common.errors import InputError
from ....common.units import HOUR
from ...keys.key_errors import shown
from .columns import Cell, Table
from .numbers import plain

_TIME = r"(?:,? (?P<time>.+))?"
_YEAR = r"(?P<year>\d\d(?:\d\d)?)"
_SLASHED = re.compile(rf"(?P<day>\d\d?)/(?P<month>\d\d?)/{_YEAR}{_TIME}", re.ASCII)
_FORMS = tuple(
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)"
        r"(?:[T ](?P<time>.+?) ?(?P<zone>Z|UTC|[-+][01]\d:?[0-5]\d)?)?",
        rf"(?P<day>\d\d?)\.(?P<month>\d\d?)\.{_YEAR}{_TIME}",
        rf"(?P<day>\d\d?)[- ](?P<month>[A-Za-z]{{3}})[a-z]*[- ]{_YEAR}{_TIME}",
        rf"(?P<month>[A-Za-z]{{3}})[a-z]* (?P<day>\d\d?), {_YEAR}{_TIME}",
    )
)
_OTHER_DATE = re.compile(r"\d+[-/]\w+[-/]\d+\b.*")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LIKE = "write it like 2025-03-01 14:05"


class Dated(NamedTuple):
    days: tuple[int, ...]
    """The day's number. There are two where 01/07 may be in July or in January."""
    time: str
    zone_s: float | None


class Calendar:
    """Reads the dates of one table."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def read(self, cell: Cell) -> Dated | None:
        """None if the cell holds no date."""
        text = plain(cell.text)
        found = next(filter(None, (form.fullmatch(text) for form in (_SLASHED, *_FORMS))), None)
        orders = self._day_first if found and found.re is _SLASHED else (True,)
        if not found and not _OTHER_DATE.fullmatch(text):
            return None
        if not found or not orders:
            problem = f"{shown(cell.text)} does not say which is the day, the month and the year"
            raise cell.error(f"{problem}; {_LIKE}")
        try:
            year, day, name = int(found["year"]), int(found["day"]), found["month"].lower()
            year += 2000 * (len(found["year"]) == 2)
            month = int(name) if name.isdigit() else _MONTHS.index(name) + 1
            days = [date(year, *((month, day) if first else (day, month))) for first in orders]
        except ValueError:
            raise not_a_date(cell) from None
        zone_s = _zone_s(zone) if (zone := found.groupdict().get("zone")) else None
        return Dated(tuple(day.toordinal() for day in days), found["time"] or "0:00", zone_s)

    @cached_property
    def _day_first(self) -> tuple[bool, ...]:
        """The orders in which the dates with slashes can be read."""
        cells = (cell for column in self._table.columns.values() for cell in column.cells)
        found = [parts for cell in cells if (parts := _SLASHED.fullmatch(plain(cell.text)))]
        pairs = {(int(parts["day"]), int(parts["month"])) for parts in found}
        firsts, seconds = {first for first, _ in pairs}, {second for _, second in pairs}
        if len(pairs) == 1 and len({parts["year"] for parts in found}) > 1:  # as in 25/07/01
            return ()
        if max(firsts | seconds, default=0) > len(_MONTHS):
            return (max(firsts) > len(_MONTHS),)
        if len(pairs) == 1:
            return True, False
        # Read the other way round, days that follow one another would lie a month apart.
        return tuple(
            day_first
            for day_first, days, months in ((True, firsts, seconds), (False, seconds, firsts))
            if len(months) == 1 and max(days) - min(days) < len(days)
        )


def not_a_date(cell: Cell) -> InputError:
    return cell.error(f"{shown(cell.text)} is not a date and time; {_LIKE}")


def _zone_s(zone: str) -> float:
    if zone.isalpha():
        return 0.0
    return (-1 if zone[0] == "-" else 1) * (int(zone[1:3]) * HOUR + int(zone[-2:]) * 60)
