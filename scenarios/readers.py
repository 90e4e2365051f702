"""What the columns of a route, timetable, weather or efficiency table mean."""

from itertools import pairwise, product

from .faults import KeyFaultError, S, validated
from .maps import EfficiencyCurve, EfficiencyMap, interpolate
from .route import RoutePoint
from .section import Efficiency, Fraction, NonNegative, Section
from .tables import Row, Table
from .timetable import StationTimes
from .units import KILO
from .world import WeatherPoint


def route_points(table: Table) -> tuple[RoutePoint, ...]:
    """A route, with positions counted from its first row."""
    profiles = {"height_m": _heights_given, "gradient_permille": _heights_from_gradients}
    table.expect(["position_m"], [*profiles, "speed_limit_kmh", "station"])
    given = [column for column in profiles if column in table.columns]
    if len(given) != 1:
        raise table.error("give exactly one of the columns height_m and gradient_permille")
    positions = _rising(table, "position_m", least_rows=2)
    heights = profiles[given[0]](table, positions)
    return tuple(
        _record(
            RoutePoint,
            row,
            position_m=position - positions[0],
            height_m=height,
            speed_limit_kmh=row.optional_number("speed_limit_kmh"),
            station=row.cells.get("station"),
        )
        for row, position, height in zip(table.rows, positions, heights, strict=True)
    )


def station_times(table: Table) -> tuple[StationTimes, ...]:
    """A timetable, in seconds from the start."""
    times = ("arrival_s", "departure_s", "dwell_s")
    table.expect(["station"], times)
    records = []
    for row in table.rows:
        if "station" not in row.cells:
            raise row.error("station", "this is blank; name the station")
        numbers = {column: row.optional_number(column) for column in times}
        records.append(_record(StationTimes, row, station=row.cells["station"], **numbers))
    return tuple(records)


def weather_points(table: Table) -> tuple[WeatherPoint, ...]:
    """The weather over time."""
    table.expect(["time_s", "ambient_c"], ["headwind_mps"])
    return tuple(
        _record(
            WeatherPoint,
            row,
            time_s=time_s,
            ambient_c=row.number("ambient_c"),
            headwind_mps=row.optional_number("headwind_mps"),
        )
        for row, time_s in zip(table.rows, _rising(table, "time_s", least_rows=1), strict=True)
    )


class _CurveRow(Section):
    load: Fraction
    efficiency: Efficiency


class _MapRow(Section):
    force_share: Fraction
    speed_kmh: NonNegative
    efficiency: Efficiency


def efficiency_curve(table: Table) -> EfficiencyCurve:
    """Efficiency by load."""
    rows = _numeric_records(_CurveRow, table)
    loads = _rising(table, "load", least_rows=2)
    return EfficiencyCurve(load=tuple(loads), efficiency=tuple(row.efficiency for row in rows))


def efficiency_curve_or_map(table: Table) -> EfficiencyCurve | EfficiencyMap:
    """Efficiency by load, or by force and speed with a row for each pair in any order."""
    if not {"force_share", "speed_kmh"} & set(table.columns):
        return efficiency_curve(table)
    grid: dict[tuple[float, float], float] = {}
    for row, point in zip(table.rows, _numeric_records(_MapRow, table), strict=True):
        if (point.force_share, point.speed_kmh) in grid:
            raise row.error("speed_kmh", "an earlier row has this force and speed; remove one")
        grid[point.force_share, point.speed_kmh] = point.efficiency
    shares, speeds = (tuple(sorted(set(axis))) for axis in zip(*grid, strict=True))
    if min(len(shares), len(speeds)) < 2:
        raise table.error("give at least two values each of force_share and speed_kmh")
    for share, speed in product(shares, speeds):
        if (share, speed) not in grid:
            raise table.error(f"no row has force_share {share:g} at {speed:g} km/h; add it")
    rows = tuple(tuple(grid[share, speed] for speed in speeds) for share in shares)
    return EfficiencyMap(force_share=shares, speed_kmh=speeds, efficiency=rows)


def _heights_given(table: Table, positions: list[float]) -> list[float]:
    """A blank height, as on a row that only posts a limit, lies on the line between the others."""
    known = {
        position: row.number("height_m")
        for row, position in zip(table.rows, positions, strict=True)
        if "height_m" in row.cells or position in (positions[0], positions[-1])
    }
    places, heights = list(known), list(known.values())
    return [interpolate(position, places, heights) for position in positions]


def _heights_from_gradients(table: Table, positions: list[float]) -> list[float]:
    """Heights above the start. A gradient holds until the next value."""
    heights = [0.0]
    permille = table.rows[0].number("gradient_permille")
    for row, (start, end) in zip(table.rows[1:], pairwise(positions), strict=True):
        heights.append(heights[-1] + (end - start) * permille / KILO)
        if "gradient_permille" in row.cells:
            permille = row.number("gradient_permille")
    return heights


def _rising(table: Table, column: str, least_rows: int) -> list[float]:
    if len(table.rows) < least_rows:
        raise table.error(f"give at least {least_rows} rows under the header")
    values = [row.number(column) for row in table.rows]
    for row, (before, after) in zip(table.rows[1:], pairwise(values), strict=True):
        if after == before:
            raise row.error(column, f"{after:.10g} is also on the row above; merge the two rows")
        if after < before:
            raise row.error(column, f"{after:.10g} follows {before:.10g}; sort the rows to rise")
    return values


def _numeric_records(section: type[S], table: Table) -> list[S]:
    columns = list(section.model_fields)
    table.expect(columns)
    return [
        _record(section, row, **{column: row.number(column) for column in columns})
        for row in table.rows
    ]


def _record(section: type[S], row: Row, **values: object) -> S:
    try:
        return validated(section, values)
    except KeyFaultError as fault:
        raise row.error(str(fault.path[0]), str(fault)) from None
