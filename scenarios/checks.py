"""Checks that span several tables of a scenario."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from .events import SignalStop, SpeedRestriction
from .faults import KeyFaultError
from .scenario import Scenario
from .spelling import suggestion
from .start import check_start
from .timetable import Stop
from .track import Track
from .units import KILO

LEAST_STATION_GAP_M = 20.0

_ROUTE = (("route", "file"), ("route", "preset"), ("route", "points"), ("route", "reverse"))
_TIMES = (("timetable", "file"), ("timetable", "stations"))


def check_stations(scenario: Scenario) -> None:
    """The stations can be told apart, and the timetable names them in the order of travel."""
    stations = scenario.route.stations
    for (before, start_m), (after, end_m) in pairwise(stations):
        if end_m - start_m < LEAST_STATION_GAP_M:
            problem = (
                f"{before!r} at {start_m:.10g} m and {after!r} at {end_m:.10g} m are under "
                f"{LEAST_STATION_GAP_M:g} m apart; remove one, or check that positions are metres"
            )
            raise KeyFaultError(("route",), problem, *_ROUTE)
    for _, problem in _misplaced(
        [times.station for times in scenario.timetable.stations], scenario
    ):
        raise KeyFaultError(("timetable",), problem, *_TIMES, *_ROUTE)


def check_scenario(scenario: Scenario) -> None:
    """The train can start, the times are in order, and no gradient is too steep."""
    _check_initial_state(scenario)
    _check_passengers(scenario)
    check_start(scenario)
    _check_times(scenario.stops[scenario.first_stop :])
    _check_gradients(scenario)
    _check_events(scenario)


def _misplaced(listed: Sequence[str], scenario: Scenario) -> Iterator[tuple[int, str]]:
    """The index and fault of each name that is not a later station than the name before it."""
    names = [name for name, _ in scenario.route.stations]
    ahead = iter(names)
    for index, name in enumerate(listed):
        if name in ahead:  # consumes the stations up to this one
            continue
        if name in names:
            problem = "is out of order; list the stations once each, in the order of travel"
        else:
            problem = f"is not on the route; {suggestion(name, dict.fromkeys(names))}"
        yield index, f"{name!r} {problem}"


def _check_passengers(scenario: Scenario) -> None:
    loads, key = scenario.plant.passengers, ("plant", "passengers")
    for index, problem in _misplaced([load.station for load in loads], scenario):
        raise KeyFaultError((*key, index, "station"), problem)
    mass_kg = scenario.train.mass_kg * scenario.plant.mass_factor
    for index, load in enumerate(loads):
        if abs(load.load_kg) >= mass_kg:
            problem = f"{load.load_kg:.10g} kg is as much as the whole train ({mass_kg:.10g} kg)"
            raise KeyFaultError((*key, index, "load_kg"), f"{problem}; give only the passengers")


def _check_events(scenario: Scenario) -> None:
    length_m = scenario.route.length_m
    for index, event in enumerate(scenario.events):
        match event:
            case SpeedRestriction(from_m=position_m):
                key = "from_m"
            case SignalStop(position_m=position_m):
                key = "position_m"
            case _:
                continue
        if position_m >= length_m:
            problem = f"{position_m:.10g} m is not on the route; use less than {length_m:.10g}"
            raise KeyFaultError(("events", index, key), problem)


def _check_initial_state(scenario: Scenario) -> None:
    battery, soc = scenario.train.battery, scenario.initial.soc
    if not battery.soc_min <= soc <= battery.soc_max:
        raise KeyFaultError(
            ("initial", "soc"),
            f"{soc:g} is outside the battery's range; use {battery.soc_min:g} to "
            f"{battery.soc_max:g}, or change soc_min and soc_max in train.battery",
            ("train", "battery", "soc_min"),
            ("train", "battery", "soc_max"),
        )
    tank_kg = scenario.train.fuel_cell.tank_kg
    if scenario.initial_hydrogen_kg > tank_kg:
        raise KeyFaultError(
            ("initial", "hydrogen_kg"),
            f"{scenario.initial_hydrogen_kg:g} kg is more than the tank holds; "
            f"use at most {tank_kg:g}, or raise train.fuel_cell.tank_kg",
            ("train", "fuel_cell", "tank_kg"),
        )


def _check_times(stops: Sequence[Stop]) -> None:
    latest_s, latest = 0.0, "the start"
    for stop in stops:
        for event, time_s in (("arrival at", stop.arrival_s), ("departure from", stop.departure_s)):
            if time_s is None:
                continue
            this = f"the {event} {stop.name!r} ({time_s:.10g} s)"
            if time_s < latest_s or (time_s == latest_s and event == "arrival at"):
                problem = f"{this} must come after {latest}; times count from the journey's start"
                raise KeyFaultError(("timetable",), problem)
            latest_s, latest = time_s, this


def _check_gradients(scenario: Scenario) -> None:
    """The train must be able to start on any climb, hold any descent, and stand at each stop."""
    train = scenario.train
    track = Track(scenario.route, train)
    grip_n = train.adhesion * train.weight_n
    motor_n = min(train.motor.force_kn * KILO, train.driven_share * grip_n)
    brake_n = min(train.brake_force_kn * KILO, grip_n)

    def refuse(position_m: float, what: str, most_n: float, key: str) -> KeyFaultError:
        return KeyFaultError(
            ("route",),
            f"the train cannot {what} the gradient of {track.gradient(position_m) * KILO:+.1f} "
            f"per mille at {position_m:.0f} m (its limit is {most_n / train.weight_n * KILO:.1f}); "
            f"check the route there, or train.mass_kg, train.adhesion and {key}",
            ("train",),
        )

    # The mean gradient under the train peaks where its front or its rear is at a bend.
    bends = track.bends_m.tolist()
    places = [at for bend in bends for at in (bend, bend + train.length_m) if at <= track.length_m]
    climb, descent = max(places, key=track.gradient), min(places, key=track.gradient)
    climbing_n = motor_n - train.davis_a_n
    if train.weight_n * track.gradient(climb) >= climbing_n:
        raise refuse(climb, "climb", climbing_n, "train.motor.force_kn")
    slowing_n = min(brake_n + motor_n, grip_n) + train.davis_a_n
    if -train.weight_n * track.gradient(descent) >= slowing_n:
        raise refuse(descent, "brake on", slowing_n, "train.brake_force_kn")
    holding_n = brake_n + train.davis_a_n
    for _, position_m in scenario.route.stations:
        if train.weight_n * abs(track.gradient(position_m)) > holding_n:
            raise refuse(position_m, "stand on", holding_n, "train.brake_force_kn")
