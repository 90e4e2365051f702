"""The timetable, and the stops that it makes of a route's stations."""

from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from .base import Duration, Name, NonNegative, Positive, Section, Time
from .route import Route


class StationTimes(Section):
    """Times at one station, in seconds from the start of the journey."""

    station: Name
    """Its name on the route."""
    arrival_s: Time | None = None
    """The train is late if it arrives after this."""
    departure_s: Time | None = None
    """The train does not leave before this."""
    dwell_s: Time | None = None
    """Least time at the platform. Default: the timetable's `dwell_s`."""
    earliest_arrival_s: Time | None = None
    """The train should not arrive before this."""
    latest_departure_s: Time | None = None
    """The train is late if it leaves after this."""


class PassingPoint(Section):
    """A place between stops with a window of time, of speed, or both."""

    name: Name
    """What messages call it."""
    position_m: Positive
    """Where the train's front is then, on the route before any reversal or cut."""
    earliest_s: Time | None = None
    """The train does not pass before this."""
    latest_s: Time | None = None
    """The train is late if it passes after this."""
    min_speed_kmh: NonNegative | None = None
    """It should pass no slower than this."""
    max_speed_kmh: Positive | None = None
    """It should pass no faster than this."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_speed_kmh and (self.min_speed_kmh or 0) > self.max_speed_kmh:
            raise ValueError(
                f"min_speed_kmh ({self.min_speed_kmh:g}) is above max_speed_kmh "
                f"({self.max_speed_kmh:g}); swap them"
            )
        return self


class Timetable(Section):
    """When the train is due."""

    journey_time_s: Duration | None = None
    """Time from the start to the arrival at the last station."""
    margin_percent: NonNegative = 10.0
    """Where no journey time is given: how far it lies above the least possible time."""
    dwell_s: Time = 45.0
    """Least time at each station between the ends. Assumed."""
    stations: tuple[StationTimes, ...] = ()
    """Times for some or all stations, in the order of travel."""
    passing_points: tuple[PassingPoint, ...] = ()
    """Windows at places where the train does not stop, by rising position."""
    round_trips: int = Field(default=0, ge=0, le=100, strict=True)
    """How often the train runs out and back; 0 is one way. The keys above are for one trip."""
    turnaround_s: Time = 300.0
    """Time at the end of the line between two trips. Assumed."""


@dataclass(frozen=True, slots=True)
class Stop:
    """A place where the train stands, with what the timetable asks of it there."""

    name: str
    position_m: float
    dwell_s: float
    arrival_s: float | None
    departure_s: float | None
    earliest_arrival_s: float | None = None
    latest_departure_s: float | None = None


def times_at_stations(route: Route, timetable: Timetable) -> list[StationTimes]:
    """The timetable's entry for each station of the route; an empty one where it has none."""
    waiting = list(reversed(timetable.stations))
    times = [
        waiting.pop() if waiting and waiting[-1].station == name else StationTimes(station=name)
        for name, _ in route.stations
    ]
    if waiting:
        raise ValueError(f"station {waiting[-1].station!r} is not on the route, or is out of order")
    return times


def stops_of(route: Route, timetable: Timetable) -> tuple[Stop, ...]:
    """Every stop, both ends included. The last one's `arrival_s` is the journey time, if given."""
    stations = route.stations
    stops = []
    for index, times in enumerate(times_at_stations(route, timetable)):
        name, position_m = stations[index]
        dwell_s = timetable.dwell_s if times.dwell_s is None else times.dwell_s
        opens_s, closes_s = times.earliest_arrival_s, times.latest_departure_s
        if index == 0:
            stops.append(Stop(name, position_m, 0.0, None, times.departure_s, None, closes_s))
        elif index == len(stations) - 1:
            due_s = timetable.journey_time_s or times.arrival_s
            stops.append(Stop(name, position_m, 0.0, due_s, None, opens_s))
        else:
            stops.append(
                Stop(
                    name, position_m, dwell_s, times.arrival_s, times.departure_s, opens_s, closes_s
                )
            )
    return tuple(stops)
