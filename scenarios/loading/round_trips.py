"""A day of round trips, unrolled into one long route and its timetable."""

from collections.abc import Sequence

from ...common.units import KILO
from ..keys.key_errors import KeyFaultError
from ..nominal.base import MAX_DAYS, MAX_ITEMS, MAX_LENGTH_M, MAX_STATIONS, MAX_TIME_S
from ..nominal.route import Route, RoutePoint
from ..nominal.timetable import PassingPoint, StationTimes, Timetable
from ..scenario import Scenario
from .route_with_times import RouteWithTimes, delayed, moved

_KEY = ("timetable", "round_trips")


def unrolled(scenario: Scenario) -> Scenario:
    """The scenario as a single journey, out and back `round_trips` times."""
    timetable, top_speed_kmh = scenario.timetable, scenario.train.max_speed_kmh
    if not timetable.round_trips:
        return scenario
    out, due_s = RouteWithTimes.of(scenario.route, timetable), scenario.stops[-1].arrival_s
    if due_s is None and out.has_times:
        fix = "give journey_time_s, the time of one trip"
        raise KeyFaultError(_KEY, f"the timetable's times cannot be repeated with a margin; {fix}")
    leaves_s = out.calls[0].departure_s or 0.0
    period_s = (due_s or leaves_s) - leaves_s + timetable.turnaround_s
    _check_size(out, period_s + leaves_s, timetable.round_trips)
    trips = [out, out.mirrored(top_speed_kmh, due_s)] * timetable.round_trips
    route = _route([trip.route for trip in trips], top_speed_kmh)
    timetable = _timetable(trips, due_s, period_s, timetable)
    return scenario.model_copy(update={"route": route, "timetable": timetable})


def _check_size(trip: RouteWithTimes, period_s: float, round_trips: int) -> None:
    route = trip.route
    lists = {
        ("route", "points"): len(route.points),
        ("route", "curves"): len(route.curves),
        ("route", "tunnels"): len(route.tunnels),
        ("timetable", "passing_points"): len(trip.passing_points),
    }
    shares = {
        f"{MAX_LENGTH_M / KILO:,.0f} km": route.length_m / MAX_LENGTH_M,
        f"{MAX_DAYS} days": period_s / MAX_TIME_S,
        f"{MAX_STATIONS:,} stations": len(trip.calls) / MAX_STATIONS,
        **{f"{MAX_ITEMS[k]:,} {'.'.join(k)}": count / MAX_ITEMS[k] for k, count in lists.items()},
    }
    limit = max(shares, key=shares.__getitem__)
    if round_trips > (most := int(0.5 / shares[limit])):
        raise KeyFaultError(_KEY, f"the journey would be over {limit}; use at most {most}")


def _route(legs: Sequence[Route], top_speed_kmh: float) -> Route:
    route = legs[0]
    (origin, _), *_, (terminus, _) = route.stations
    # A posted limit would otherwise hold on into the next trip.
    posted = any(point.speed_limit_kmh for point in route.points)
    line_kmh = (route.speed_limit_kmh or top_speed_kmh) if posted else None
    starts_m = [trip * route.length_m for trip in range(len(legs))]
    points: list[RoutePoint] = []
    for trip, leg in enumerate(legs):
        first, *between, _ = leg.points
        name = terminus if trip % 2 else origin
        start = {"station": name, "speed_limit_kmh": first.speed_limit_kmh or line_kmh}
        for point in (first.model_copy(update=start), *between):
            position_m = starts_m[trip] + point.position_m
            points.append(point.model_copy(update={"position_m": position_m}))
    points.append(points[0].model_copy(update={"position_m": len(legs) * route.length_m}))
    placed = list(zip(legs, starts_m, strict=True))
    return route.model_copy(
        update={
            "points": tuple(points),
            "curves": tuple(x.moved(at_m) for leg, at_m in placed for x in leg.curves),
            "tunnels": tuple(x.moved(at_m) for leg, at_m in placed for x in leg.tunnels),
        }
    )


def _timetable(
    trips: Sequence[RouteWithTimes], due_s: float | None, period_s: float, timetable: Timetable
) -> Timetable:
    """With no due time, nothing after the first departure is timed."""
    origin, *_, terminus = trips[0].calls
    calls = [origin]
    points: list[PassingPoint] = []
    for index, trip in enumerate(trips):
        start_s, start_m = index * period_s, index * trip.route.length_m
        first, *between, last = (delayed(call, start_s) for call in trip.calls)
        if index and due_s is not None:
            leaving = {
                "departure_s": first.departure_s or start_s,
                "latest_departure_s": first.latest_departure_s,
            }
            calls[-1] = calls[-1].model_copy(update=leaving)
        end = StationTimes(
            station=(origin if index % 2 else terminus).station,
            arrival_s=None if due_s is None else start_s + due_s,
            earliest_arrival_s=last.earliest_arrival_s,
            dwell_s=timetable.turnaround_s,
        )
        calls += [*between, end]
        points += [moved(delayed(point, start_s), start_m) for point in trip.passing_points]
    last = calls[-1].model_copy(update={"arrival_s": None, "dwell_s": None})
    return timetable.model_copy(
        update={
            "round_trips": 0,
            "journey_time_s": calls[-1].arrival_s,
            "stations": (*calls[:-1], last),
            "passing_points": tuple(points),
        }
    )
