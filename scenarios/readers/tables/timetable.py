"""A timetable from a table of stations."""

from pathlib import Path

from ....common.units import DAY
from ...nominal.timetable import StationTimes
from ..result import Doubt, Reading
from .column_titles import TIMES, Field
from .columns import Table, names
from .find_table import TableLayout, tabulate
from .open_table import open_grid
from .times import Moment, TimeKind, common_kind, durations, in_sequence, moments

STATION = Field(
    "station",
    "station stationname stop stopname location name bahnhof haltestelle betriebsstelle",
)
ARRIVAL = Field("arrival_s", "arrival arrivaltime arrive arr arrtime ankunft an", TIMES)
DEPARTURE = Field("departure_s", "departure departuretime depart dep deptime abfahrt ab", TIMES)
DWELL = Field("dwell_s", "dwell dwelltime mindwell minimumdwell haltezeit", TIMES)
EARLIEST_ARRIVAL = Field("earliest_arrival_s", "earliestarrival", TIMES)
LATEST_DEPARTURE = Field("latest_departure_s", "latestdeparture", TIMES)
_MEANINGS = {
    ARRIVAL: "arrivals",
    DEPARTURE: "departures",
    EARLIEST_ARRIVAL: "earliest arrivals",
    LATEST_DEPARTURE: "latest departures",
}
_LAYOUT = TableLayout(fields=(STATION, *_MEANINGS, DWELL), needs=((STATION,), (*_MEANINGS, DWELL)))

Times = dict[Field, Moment]


def read_timetable(path: Path, sheet: str | None = None) -> Reading:
    """The `stations` of a timetable, with times in seconds from the start."""
    table = tabulate(open_grid(path, _LAYOUT.fit, sheet), _LAYOUT)
    stations = names(table, table.columns[STATION])
    for cell in table.columns[STATION].cells:
        if not cell.text:
            raise cell.error("this is blank; name the station")
    rows: list[Times] = [{} for _ in stations]
    for field, meaning in _MEANINGS.items():
        if column := table.columns.get(field):
            for row, moment in zip(rows, moments(table, column, meaning), strict=True):
                row.update({field: moment} if moment else {})
    seconds = _seconds(table, rows)
    if column := table.columns.get(DWELL):
        for times, dwell_s in zip(seconds, durations(table, column, "dwells"), strict=True):
            times.update({} if dwell_s is None else {DWELL.key: dwell_s})
    if ARRIVAL not in rows[-1]:
        note = "the last row has no arrival, so the file sets no journey time"
        table.understood.append(Doubt(note) if DEPARTURE in rows[-1] else note)
    records = tuple(
        table.record(StationTimes, index, station=station, **seconds[index])
        for index, station in enumerate(stations)
    )
    clock = rows[0][DEPARTURE].clock() if DEPARTURE in rows[0] else None
    return table.reading({"stations": records}, by_row="stations", clock=clock)


def _seconds(table: Table, rows: list[Times]) -> list[dict[str, float]]:
    """Each row's times by key, from the start of the journey."""
    given = [moment for row in rows for moment in row.values()]
    kind = common_kind(given) if given else TimeKind.ELAPSED
    calls = [row[field] for row in rows for field in (ARRIVAL, DEPARTURE) if field in row]
    if kind is not TimeKind.CLOCK and len(calls) < len(given):
        calls = calls[: 1 + (ARRIVAL in rows[0])]  # windows may overlap, so no order is demanded
    placed = dict(zip(calls, in_sequence(table, calls), strict=True))
    start_s = 0.0
    if kind is not TimeKind.ELAPSED:
        if DEPARTURE not in rows[0]:
            fix = "start with the first station and its departure, from which clock times count"
            raise table.columns[STATION].cells[0].error(f"this row has no departure; {fix}")
        start_s, start = placed[rows[0][DEPARTURE]], rows[0][DEPARTURE].cell
        table.understood.append(f"the journey starts at {start.text}, on row {start.row}")
        if not (start_s or table.columns[DEPARTURE].unit or any(x.seconds % 60 for x in given)):
            note = f"assumed: {given[-1].cell.text} is hours and minutes"
            table.understood.append(Doubt(f"{note}; if not, add (mm:ss) to the titles"))
    seconds, latest_s = [], start_s
    for row in rows:
        times = {}
        for field, moment in row.items():
            if moment in placed:
                at_s = latest_s = placed[moment]
            else:  # a window's edge is in no fixed order with other rows: take the nearest day
                days = round((latest_s - moment.seconds) / DAY) if kind is TimeKind.CLOCK else 0
                at_s = moment.seconds + days * DAY
            times[field.key] = round(at_s - start_s, 6)
        seconds.append(times)
    if kind is not TimeKind.ELAPSED:
        # An arrival at 0 s means nothing at the route's first station and is refused at any other,
        # so the clock cannot be started at a later station by mistake.
        seconds[0][ARRIVAL.key] = 0.0
        seconds[0].pop(EARLIEST_ARRIVAL.key, None)
    return seconds
