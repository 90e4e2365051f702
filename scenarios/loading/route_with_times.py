"""A route with its timetable, which are reversed and cut together."""

from dataclasses import dataclass
from typing import Self, TypeVar

from ..keys.key_errors import KeyFaultError
from ..nominal.route import Route
from ..nominal.timetable import PassingPoint, StationTimes, Timetable, times_at_stations

Timed = TypeVar("Timed", StationTimes, PassingPoint)

# Each time, and the one that it becomes when time runs backwards.
_PAIRS = {
    StationTimes: (("arrival_s", "departure_s"), ("earliest_arrival_s", "latest_departure_s")),
    PassingPoint: (("earliest_s", "latest_s"),),
}


@dataclass(frozen=True, slots=True)
class RouteWithTimes:
    """Every call is listed, so that a name that recurs cannot be taken for an earlier call."""

    route: Route
    calls: tuple[StationTimes, ...]
    passing_points: tuple[PassingPoint, ...]

    @classmethod
    def of(cls, route: Route, timetable: Timetable) -> Self:
        calls = tuple(times_at_stations(route, timetable))
        return cls(route, _with_ends(calls), timetable.passing_points)

    @property
    def has_times(self) -> bool:
        """Whether anything is timed, apart from the first departure and the last arrival."""
        first, *between, last = self.calls
        ends = (first.latest_departure_s, last.earliest_arrival_s)
        inner = any(map(_is_timed, between)) or any(map(_is_timed, self.passing_points))
        return inner or ends != (None, None)

    def mirrored(self, top_speed_kmh: float, due_s: float | None) -> "RouteWithTimes":
        """The way back, which is the way out with time reversed. It needs `due_s` for any time."""
        route = self.route.reversed(top_speed_kmh)
        span_s = None if due_s is None else (self.calls[0].departure_s or 0.0) + due_s
        first, *between, last = (
            _mirrored(call, span_s).model_copy(update={"station": name})
            for call, (name, _) in zip(self.calls[::-1], route.stations, strict=True)
        )
        calls = (
            first.model_copy(update={"departure_s": self.calls[0].departure_s}),
            *between,
            last.model_copy(update={"arrival_s": self.calls[-1].arrival_s}),
        )
        points = seen_from_the_end(self.passing_points, route.length_m)
        return RouteWithTimes(route, calls, tuple(_mirrored(point, span_s) for point in points))

    def cut(self, first: int, last: int) -> "RouteWithTimes":
        """From one call to another. The clock starts again at the first one's departure."""
        (name, from_m), (_, to_m) = self.route.stations[first], self.route.stations[last]
        calls, origin = self.calls[first : last + 1], self.calls[first]
        points = [point for point in self.passing_points if from_m < point.position_m < to_m]
        start_s = origin.departure_s if first else 0.0
        if start_s is None:
            earlier = any(map(_is_timed, self.calls[:first])) or any(
                _is_timed(point) for point in self.passing_points if point.position_m <= from_m
            )
            later = any(map(_is_timed, calls[1:])) or any(map(_is_timed, points))
            if later and (earlier or _is_timed(origin)):
                raise KeyFaultError(
                    ("route", "from_station"),
                    f"the timetable's clock starts before {name!r}, and gives no departure from "
                    "there to start it again; add one, or give a timetable for this part alone",
                )
        back_s = -(start_s or 0.0)
        return RouteWithTimes(
            self.route.between(from_m, to_m),
            _with_ends(tuple(delayed(call, back_s) for call in calls)),
            tuple(moved(delayed(point, back_s), -from_m) for point in points),
        )

    def written_into(self, timetable: Timetable) -> Timetable:
        listed = any(call != StationTimes(station=call.station) for call in self.calls)
        stations = self.calls if listed else ()
        return timetable.model_copy(
            update={"stations": stations, "passing_points": self.passing_points}
        )


def seen_from_the_end(
    points: tuple[PassingPoint, ...], length_m: float
) -> tuple[PassingPoint, ...]:
    return tuple(x.model_copy(update={"position_m": length_m - x.position_m}) for x in points[::-1])


def moved(point: PassingPoint, by_m: float) -> PassingPoint:
    return point.model_copy(update={"position_m": point.position_m + by_m})


def delayed(item: Timed, by_s: float) -> Timed:
    times = _times(item).items()
    return item.model_copy(update={name: max(time_s + by_s, 0.0) for name, time_s in times})


def _mirrored(item: Timed, span_s: float | None) -> Timed:
    times = {} if span_s is None else {k: max(span_s - t, 0.0) for k, t in _times(item).items()}
    swaps = (order for pair in _PAIRS[type(item)] for order in (pair, pair[::-1]))
    return item.model_copy(update={name: times.get(other) for name, other in swaps})


def _times(item: Timed) -> dict[str, float]:
    names = (name for pair in _PAIRS[type(item)] for name in pair)
    return {name: time_s for name in names if (time_s := getattr(item, name)) is not None}


def _is_timed(item: Timed) -> bool:
    return bool(_times(item))


def _with_ends(calls: tuple[StationTimes, ...]) -> tuple[StationTimes, ...]:
    """The train does not arrive at the first station, or leave the last."""
    first, *between, last = calls
    arriving = dict.fromkeys(("arrival_s", "earliest_arrival_s", "dwell_s"))
    leaving = dict.fromkeys(("departure_s", "latest_departure_s", "dwell_s"))
    return first.model_copy(update=arriving), *between, last.model_copy(update=leaving)
