"""A day of round trips, unrolled into one long route and its timetable."""

from .faults import KeyFaultError
from .route import MAX_LENGTH_M, Route, RoutePoint
from .scenario import Scenario
from .timetable import StationTimes, Stop, Timetable
from .units import KILO

_KEY = ("timetable", "round_trips")


def unrolled(scenario: Scenario) -> Scenario:
    """The scenario as a single journey, out and back `round_trips` times."""
    trips = 2 * scenario.timetable.round_trips
    if not trips:
        return scenario
    if trips * scenario.route.length_m > MAX_LENGTH_M:
        most = int(MAX_LENGTH_M / scenario.route.length_m / 2)
        problem = f"the journey would be over {MAX_LENGTH_M / KILO:,.0f} km; use at most {most}"
        raise KeyFaultError(_KEY, problem)
    route = _route(scenario.route, trips, scenario.train.max_speed_kmh)
    timetable = _timetable(scenario.stops, trips, scenario.timetable)
    return scenario.model_copy(update={"route": route, "timetable": timetable})


def _route(route: Route, trips: int, top_speed_kmh: float) -> Route:
    (origin, _), *_, (terminus, _) = route.stations
    legs = ((route.points, origin), (route.reversed(top_speed_kmh).points, terminus))
    # A posted limit would otherwise hold on into the next trip.
    posted = any(point.speed_limit_kmh for point in route.points)
    line_kmh = (route.speed_limit_kmh or top_speed_kmh) if posted else None
    points: list[RoutePoint] = []
    for trip in range(trips):
        (first, *between, _), name = legs[trip % 2]
        start = {"station": name, "speed_limit_kmh": first.speed_limit_kmh or line_kmh}
        for point in (first.model_copy(update=start), *between):
            position_m = trip * route.length_m + point.position_m
            points.append(point.model_copy(update={"position_m": position_m}))
    points.append(points[0].model_copy(update={"position_m": trips * route.length_m}))
    return route.model_copy(update={"points": tuple(points)})


def _timetable(stops: tuple[Stop, ...], trips: int, timetable: Timetable) -> Timetable:
    """Every call is listed, so that a name that recurs cannot be taken for an earlier call."""
    origin, *between, terminus = stops
    leaves_s, due_s = origin.departure_s or 0.0, terminus.arrival_s
    if due_s is None and any((s.arrival_s, s.departure_s) != (None, None) for s in between):
        fix = "give journey_time_s, the time of one trip"
        raise KeyFaultError(_KEY, f"the stations' times cannot be repeated with a margin; {fix}")

    def time_s(trip: int, outward_s: float | None) -> float | None:
        """The way back is the way out with time reversed."""
        if outward_s is None or due_s is None:
            return None
        start_s = trip * (due_s - leaves_s + timetable.turnaround_s)
        return start_s + (leaves_s + due_s - outward_s if trip % 2 else outward_s)

    calls = [StationTimes(station=origin.name, departure_s=origin.departure_s)]
    for trip in range(trips):
        back = trip % 2
        for stop in between[::-1] if back else between:
            times = (time_s(trip, stop.arrival_s), time_s(trip, stop.departure_s))
            arrival_s, departure_s = times[::-1] if back else times
            calls.append(
                StationTimes(
                    station=stop.name,
                    arrival_s=arrival_s,
                    departure_s=departure_s,
                    dwell_s=None if stop.dwell_s == timetable.dwell_s else stop.dwell_s,
                )
            )
        end, end_s = (origin, leaves_s) if back else (terminus, due_s)
        calls.append(
            StationTimes(
                station=end.name,
                arrival_s=time_s(trip, end_s),
                departure_s=time_s(trip + 1, end_s),
                dwell_s=timetable.turnaround_s,
            )
        )
    return timetable.model_copy(
        update={
            "round_trips": 0,
            "journey_time_s": calls[-1].arrival_s,
            "stations": (*calls[:-1], StationTimes(station=origin.name)),
        }
    )
