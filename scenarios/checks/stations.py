"""Checks of the stations, and of the lists that name them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...common.spelling import suggestion
from ..keys.key_errors import KeyFaultError
from ..nominal.route import Route
from ..nominal.timetable import Timetable

LEAST_STATION_GAP_M = 20.0

_ROUTE = (("route", "file"), ("route", "preset"), ("route", "points"), ("route", "reverse"))
_TIMES = (("timetable", "file"), ("timetable", "stations"))


def check_gaps(route: Route) -> None:
    """The stations can be told apart."""
    for (before, start_m), (after, end_m) in pairwise(route.stations):
        if end_m - start_m < LEAST_STATION_GAP_M:
            problem = (
                f"{before!r} at {start_m:.10g} m and {after!r} at {end_m:.10g} m are under "
                f"{LEAST_STATION_GAP_M:g} m apart; remove one, or check the unit of the positions"
            )
            raise KeyFaultError(("route",), problem, *_ROUTE, about=end_m)


def check_listed(route: Route, timetable: Timetable) -> None:
    """The timetable names stations of the route, in the order of travel."""
    listed = [times.station for times in timetable.stations]
    for index, problem in misplaced(listed, route):
        raise KeyFaultError(("timetable",), problem, *_TIMES, *_ROUTE, about=listed[index])


def fits(route: Route, timetable: Timetable) -> bool:
    return not any(misplaced([times.station for times in timetable.stations], route))


def misplaced(listed: Sequence[str], route: Route) -> Iterator[tuple[int, str]]:
    """The index and fault of each name that is not a later station than the name before it."""
    names = [name for name, _ in route.stations]
    ahead = iter(names)
    for index, name in enumerate(listed):
        if name in ahead:  # consumes the stations up to this one
            continue
        if name in names:
            problem = "is out of order; list the stations once each, in the order of travel"
        else:
            problem = f"is not on the route; {suggestion(name, dict.fromkeys(names))}"
        yield index, f"{name!r} {problem}"
