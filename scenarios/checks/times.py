"""Checks that a timetable's times and windows do not contradict one another, or the route."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ...common.units import KMH
from ..keys.key_errors import KeyFaultError
from ..nominal.timetable import PassingPoint, Stop
from ..nominal.track import Track
from ..scenario import Scenario

LEAST_PASSING_GAP_M = 1.0

_KEY = ("timetable",)


class _Bound(NamedTuple):
    """A time before which, or after which, something may not happen."""

    name: str
    what: str
    time_s: float | None
    opens: bool = False
    closes: bool = False


def check_passing_places(scenario: Scenario) -> None:
    """On the route as given, since a reversal or a cut would hide a wrong position."""
    points, length_m = scenario.timetable.passing_points, scenario.route.length_m
    for point in points:
        if point.position_m >= length_m:
            raise _fault(point, f"is not on the route; use less than {length_m:.10g} m")
    for before, point in pairwise(points):
        if point.position_m < before.position_m + LEAST_PASSING_GAP_M:
            raise _fault(
                point,
                f"must lie at least {LEAST_PASSING_GAP_M:g} m beyond {before.name!r} at "
                f"{before.position_m:.10g} m; sort them by position, or merge them",
            )


def check_passing_points(scenario: Scenario, track: Track) -> None:
    stations = scenario.route.stations
    stops_m = [position_m for _, position_m in stations]
    for point in scenario.timetable.passing_points:
        ahead = bisect_left(stops_m, point.position_m, 1, len(stops_m) - 1)
        (origin, from_m), (goal, to_m) = stations[ahead - 1], stations[ahead]
        for name, gap_m in ((origin, point.position_m - from_m), (goal, to_m - point.position_m)):
            if gap_m < LEAST_PASSING_GAP_M:
                fix = "move it, or give its times in timetable.stations"
                raise _fault(point, f"is not clear of the stop at {name!r}; {fix}")
        limit_kmh = track.limit_mps(point.position_m) / KMH
        if (point.min_speed_kmh or 0) > limit_kmh + 1e-9:
            problem = f"cannot be passed at {point.min_speed_kmh:g} km/h, as the limit there is"
            raise _fault(point, f"{problem} {limit_kmh:g}; lower its min_speed_kmh")


def check_times(scenario: Scenario) -> None:
    """Nothing is due before something earlier on the way may happen."""
    latest_s, latest = 0.0, "the start"
    moved = False
    for bounds in _places(scenario):
        for name, what, time_s, opens, closes in bounds:
            if time_s is None:
                continue
            this = f"the {what} {name!r} ({time_s:.10g} s)"
            if closes and (time_s < latest_s or (time_s == latest_s and moved)):
                problem = f"{this} must come after {latest}; times count from the journey's start"
                raise KeyFaultError(_KEY, problem, about=name)
            if opens and time_s >= latest_s:
                latest_s, latest, moved = time_s, this, False
        moved = True


def _places(scenario: Scenario) -> Iterator[list[_Bound]]:
    stops, start_m = scenario.stops[scenario.first_stop :], scenario.initial.position_m
    # In a plain timetable each time is also when the thing is meant to happen.
    plain = all((x.earliest_arrival_s, x.latest_departure_s) == (None, None) for x in stops)
    places: list[Stop | PassingPoint] = [*stops]
    places += [x for x in scenario.timetable.passing_points if x.position_m > start_m]
    if not scenario.starts_standing:
        yield []
    for x in sorted(places, key=lambda place: place.position_m):
        if isinstance(x, PassingPoint):
            yield [
                _Bound(x.name, "earliest time at", x.earliest_s, opens=True),
                _Bound(x.name, "latest time at", x.latest_s, closes=True),
            ]
            continue
        ready_s = None if x.earliest_arrival_s is None else x.earliest_arrival_s + x.dwell_s
        yield [
            _Bound(x.name, "earliest arrival at", x.earliest_arrival_s, opens=True),
            _Bound(x.name, "arrival at", x.arrival_s, opens=plain, closes=True),
            _Bound(x.name, "end of the dwell at", ready_s, opens=True),
            _Bound(x.name, "departure from", x.departure_s, opens=True, closes=plain),
            _Bound(x.name, "latest departure from", x.latest_departure_s, closes=True),
        ]


def _fault(point: PassingPoint, problem: str) -> KeyFaultError:
    subject = f"the passing point {point.name!r} at {point.position_m:.10g} m"
    return KeyFaultError(_KEY, f"{subject} {problem}", about=point.name)
