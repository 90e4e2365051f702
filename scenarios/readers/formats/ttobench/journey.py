"""A TTOBench journey: windows of time and speed at places along a track.

A row whose speed bounds are both 0 is a stopping point, and any other is a passing point. A stop
between the ends has two rows at one position, for the arrival and the departure.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise

from ....nominal.timetable import Timetable
from ...result import Reading
from ..conversions import millimetres
from ..detect import FileFormat, note_ttobench_metadata
from ..notes import counted, quoted
from ..tree import Node
from .quantities import KMH_UNITS, METRES, SECONDS, Quantity, rows

_COLUMNS = {
    "position": METRES,
    "lower time constraint": SECONDS,
    "upper time constraint": SECONDS,
    "lower speed constraint": KMH_UNITS,
    "upper speed constraint": KMH_UNITS,
}


@dataclass(frozen=True, slots=True)
class _Point:
    node: Node
    name: str
    position_m: float
    earliest_s: float | None
    latest_s: float | None
    min_speed_kmh: float | None
    max_speed_kmh: float | None

    @property
    def is_stop(self) -> bool:
        return self.min_speed_kmh == self.max_speed_kmh == 0


def read(root: Node) -> Reading:
    account = root.account
    note_ttobench_metadata(root, FileFormat.JOURNEY, "associated track")
    root.expect(("metadata", "timing points"))
    table = rows(root["timing points"], _COLUMNS, least=2)
    points = [_point(row, number) for number, row in enumerate(table, start=1)]
    _check_order(points)
    stations: list[Mapping[str, object]] = []
    passing: list[Mapping[str, object]] = []
    stops = []
    for _, group in groupby(points, key=lambda point: point.position_m):
        here = list(group)
        first = here[0]
        is_start, is_end = first is points[0], here[-1] is points[-1]
        _check_place(here, is_start or is_end)
        if not first.is_stop:
            account.places["passing_points", len(passing)] = first.node.place
            passing.append(_passing_point(first))
            continue
        account.places["stations", len(stations)] = first.node.place
        times = _times(None if is_start else first, None if is_end else here[-1])
        stations.append({"station": first.name, **times})
        stops.append((first.name, first.position_m))
    if track := root["metadata"].get("associated track"):
        account.understood.append(f"for the track {quoted(track.text())}")
    account.understood.append(
        f"{counted(len(stops), 'stop')} and {counted(len(passing), 'passing point')} from "
        f"{stops[0][1]:.10g} to {stops[-1][1]:.10g} m, each named after its first row"
    )
    if any("dwell_s" in station for station in stations):
        account.understood.append("least dwells from the latest arrival to the earliest departure")
    values = {"stations": stations, "passing_points": passing}
    return account.reading(Timetable, values, tuple(stops), track.text() if track else None)


def _point(row: list[Quantity], number: int) -> _Point:
    position, *bounds = row
    earliest, latest, slowest, fastest = (cell.optional() for cell in bounds)
    for what, lower, upper in (("time", earliest, latest), ("speed", slowest, fastest)):
        if lower is not None and upper is not None and lower > upper:
            problem = f"the lower {what} ({lower:.10g}) is above the upper ({upper:.10g})"
            raise position.node.error(f"{problem}; swap them, or write null for no bound")
    if fastest == 0 and slowest is None:
        fix = "set both to 0 for a stop, or write null for no bound"
        raise position.node.error(f"only the upper speed is 0; {fix}")
    position_m = millimetres(position.not_negative())
    name = f"Timing point {number}"
    return _Point(position.node, name, position_m, earliest, latest, slowest, fastest)


def _check_order(points: list[_Point]) -> None:
    opened_s = 0.0
    for before, point in pairwise(points):
        if point.position_m < before.position_m:
            problem = f"{point.position_m:.10g} m follows {before.position_m:.10g} m"
            raise point.node.error(f"{problem}; sort the rows in the order of travel")
        opened_s = max(opened_s, before.earliest_s or 0.0)
        if point.latest_s is not None and point.latest_s < opened_s:
            problem = f"due by {point.latest_s:.10g} s, but a row above waits for {opened_s:.10g} s"
            raise point.node.error(f"{problem}; count all times from the journey's start")


def _check_place(here: list[_Point], is_terminus: bool) -> None:
    """`here` holds the rows at one position."""
    all_stop = all(point.is_stop for point in here)
    if is_terminus and (len(here) > 1 or not all_stop):
        problem = "each end of a journey is one stopping point; give one row with both speeds 0"
    elif is_terminus or (all_stop and len(here) == 2) or (not all_stop and len(here) == 1):
        return
    elif len(here) == 1:
        problem = "this stop has one row; give one for the arrival and one for the departure"
    else:
        problem = "only a stop's arrival and departure may share a position; remove a row"
    raise here[-1].node.error(problem)


def _times(arrival: _Point | None, departure: _Point | None) -> Mapping[str, object]:
    times: dict[str, object] = {}
    if arrival:
        times |= {"earliest_arrival_s": arrival.earliest_s, "arrival_s": arrival.latest_s}
    # A journey that leaves at 0 s asks for nothing: that is what its clock means.
    if departure and (arrival or departure.latest_s != 0):
        times |= {"departure_s": departure.earliest_s, "latest_departure_s": departure.latest_s}
    if arrival and departure and arrival.latest_s is not None and departure.earliest_s is not None:
        times["dwell_s"] = max(departure.earliest_s - arrival.latest_s, 0.0)
    return _given(times)


def _passing_point(point: _Point) -> Mapping[str, object]:
    keys = ("name", "position_m", "earliest_s", "latest_s", "min_speed_kmh", "max_speed_kmh")
    return _given({key: getattr(point, key) for key in keys})


def _given(values: Mapping[str, object]) -> Mapping[str, object]:
    return {key: value for key, value in values.items() if value is not None}
