"""The weather from a table of times."""

from dataclasses import replace
from pathlib import Path

from ..reading import Reading
from ..world import WeatherPoint
from .clocks import DAY, Kind, common_kind, in_sequence, moments
from .headers import Field
from .layout import Layout, tabulate
from .measures import TEMPERATURES, TIMES, WIND_SPEEDS
from .numbers import Numbers, direction, filled
from .opening import open_grid
from .table import Column, Table

TIME = Field("time_s", "time elapsed elapsedtime timestamp datetime dateandtime", TIMES)
DATE = Field("date", "date")
AMBIENT = Field(
    "ambient_c",
    "ambient ambienttemperature ambienttemp airtemperature airtemp temperature temp",
    TEMPERATURES,
)
HEADWIND = Field("headwind_mps", "headwind headwindspeed", WIND_SPEEDS)
_LAYOUT = Layout(fields=(TIME, AMBIENT, HEADWIND, DATE), needs=((TIME,), (AMBIENT,)))

_LATEST_FIRST_DAY = 7


def read_weather(path: Path, sheet: str | None = None) -> Reading:
    """The `points` of the weather. With clock times, the journey starts at the first row."""
    table = tabulate(open_grid(path, _LAYOUT.fit, sheet), _LAYOUT)
    times = _times(table, _with_dates(table))
    air, wind = table.columns[AMBIENT], table.columns.get(HEADWIND)
    ambients = filled(air, Numbers(table, air).all("air temperatures"))
    winds = Numbers(table, wind).all("wind against the train") if wind else [None] * len(times)
    points = tuple(
        table.record(WeatherPoint, i, time_s=at, ambient_c=ambients[i], headwind_mps=winds[i])
        for i, at in enumerate(times)
    )
    return table.reading({"points": points}, by_row="points")


def _with_dates(table: Table) -> Column:
    """The times, each after its date where the dates have a column of their own and differ."""
    times, dates = table.columns[TIME], table.columns.get(DATE)
    if not dates:
        return times
    days = [cell.text.removesuffix(" 00:00:00") for cell in dates.cells]
    if len(set(days) - {""}) < 2 or any(":" not in cell.text for cell in times.cells):
        table.ignored.append(f"column {dates.title!r}")
        return times
    table.note(dates, "dates")
    pairs = zip(filled(dates, [day or None for day in days]), times.cells, strict=True)
    return replace(times, cells=[cell._replace(text=f"{day} {cell.text}") for day, cell in pairs])


def _times(table: Table, column: Column) -> list[float]:
    given = filled(column, moments(table, column, "times"))
    kind, first = common_kind(given), given[0].cell
    times = in_sequence(table, given)
    if kind is not Kind.ELAPSED:
        table.understood.append(f"assumed: the journey starts at the first row, {first.text}")
        times = [round(time - times[0], 6) for time in times]
    elif times[0] > _LATEST_FIRST_DAY * DAY:
        problem = f"{first.text} is over {_LATEST_FIRST_DAY} days into the journey"
        raise first.error(f"{problem}; count from its start, or give clock times")
    direction(column, times, may_fall=False)
    return times
