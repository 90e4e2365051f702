"""The weather from a table of times."""

from dataclasses import replace
from pathlib import Path

from ....common.errors import InputError
from ....common.units import DAY, HOUR
from ...actual.weather_and_mismatch import WeatherPoint
from ...keys.key_errors import shown
from ..result import Clock, Doubt, Reading
from .column_titles import TEMPERATURES, TIMES, WIND_SPEEDS, Field
from .columns import Column, Table
from .dates import Calendar, not_a_date
from .find_table import TableLayout, tabulate
from .numbers import Numbers, direction, filled
from .open_table import open_grid
from .times import Moment, TimeKind, common_kind, in_sequence, is_clock_time, moment, moments

TIME = Field(
    "time_s", "time elapsed elapsedtime timestamp datetime dateandtime zeit uhrzeit", TIMES
)
DATE = Field("date", "date datum")
AMBIENT = Field(
    "ambient_c",
    "ambient ambienttemperature ambienttemp airtemperature airtemp temperature temp "
    "temperatur lufttemperatur",
    TEMPERATURES,
)
HEADWIND = Field("headwind_mps", "headwind headwindspeed gegenwind", WIND_SPEEDS)
_LAYOUT = TableLayout(fields=(TIME, AMBIENT, HEADWIND, DATE), needs=((TIME, DATE), (AMBIENT,)))

_LATEST_FIRST_DAY = 7
_HOTTEST_AIR_C = 60


def read_weather(path: Path, sheet: str | None = None) -> Reading:
    """The `points` of the weather. Clock times count from the first row, which is the `clock`."""
    table = tabulate(open_grid(path, _LAYOUT.fit, sheet), _LAYOUT)
    times, clock = _times(table)
    air, wind = table.columns[AMBIENT], table.columns.get(HEADWIND)
    ambients = filled(air, Numbers(table, air).all("air temperatures"))
    if max(ambients) > _HOTTEST_AIR_C:
        table.understood.append(Doubt(f"the air reaches {max(ambients):g} °C; check the unit"))
    winds = Numbers(table, wind).all("wind against the train") if wind else [None] * len(times)
    points = tuple(
        table.record(WeatherPoint, i, time_s=at, ambient_c=ambients[i], headwind_mps=winds[i])
        for i, at in enumerate(times)
    )
    return table.reading({"points": points}, by_row="points", clock=clock)


def _times(table: Table) -> tuple[list[float], Clock | None]:
    column, dated_first = _with_dates(table)
    given = filled(column, moments(table, column, "times"))
    kind, first = common_kind(given), given[0].cell
    times = in_sequence(table, given)
    if kind is not TimeKind.ELAPSED:
        times = [round(time - times[0], 6) for time in times]
    elif times[0] > _LATEST_FIRST_DAY * DAY:
        problem = f"{first.text} is over {_LATEST_FIRST_DAY} days into the journey"
        raise first.error(f"{problem}; count from its start, or give clock times")
    elif times[0] >= HOUR or times[-1] in (DAY - HOUR, DAY):
        note = "assumed: the times count from the start of the journey"
        table.understood.append(Doubt(f"{note}; write a time of day like 14:00"))
    direction(column, times, may_fall=False)
    return times, (dated_first or given[0]).clock()


def _with_dates(table: Table) -> tuple[Column, Moment | None]:
    """The times, each after its date if those differ. A single date is that of the first row."""
    times, dates = table.columns.get(TIME), table.columns.get(DATE)
    if not (times and dates):
        return times or replace(table.columns[DATE], field=TIME), None
    given = [cell.text.removesuffix(" 00:00:00") for cell in dates.cells]
    if not any(given) or not all(is_clock_time(cell.text) for cell in times.cells if cell.text):
        table.ignored.append(f"column {dates.title!r}")
        return times, None
    day: str | None = None
    days = filled(dates, [day := text or day for text in given])
    pairs = zip(days, times.cells, strict=True)
    cells = [cell._replace(text=cell.text and f"{date} {cell.text}") for date, cell in pairs]
    calendar = Calendar(table)
    if len(set(days)) > 1:
        for cell in {cell.text: cell for cell in dates.cells if cell.text}.values():
            if not calendar.read(cell):
                raise not_a_date(cell)
        table.note(dates, "dates, each until the next")
        return replace(times, cells=cells), None
    try:
        first = moment(Numbers(table, times), calendar, cells[0])
    except InputError:  # the times alone are enough
        table.ignored.append(Doubt(f"column {dates.title!r}, as {shown(days[0])} is no clear date"))
        return times, None
    table.note(dates, "the date of the first row")
    return times, first
