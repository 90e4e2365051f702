"""What a scenario may ask for that the paper's formulation has no term for."""

from collections.abc import Iterator

from ...common.errors import InputError
from ...common.units import KILO, KMH
from ...scenarios.nominal.track import Track
from ...scenarios.scenario import Scenario
from .intervals import GRID_M, STOP_SPEED_MPS

MAX_DISTANCE_M = 500_000.0


def require_expressible(scenario: Scenario) -> None:
    """Refuse with every obstacle at once, each under its key."""
    obstacles = [
        *_in_the_route(scenario),
        *_in_the_timetable(scenario),
        *_in_the_weather(scenario),
        *_in_the_train(scenario),
    ]
    if obstacles:
        lines = "".join(f"\n  {obstacle}" for obstacle in obstacles)
        raise InputError(
            f"The paper's formulation cannot express this scenario:{lines}\n"
            "Change these, or use the energy formulation."
        )


def _in_the_route(scenario: Scenario) -> Iterator[str]:
    if scenario.distance_m > MAX_DISTANCE_M:
        yield (
            f"route: {scenario.distance_m / KILO:.0f} km is too long for intervals of "
            f"{GRID_M:g} m; the most is {MAX_DISTANCE_M / KILO:g} km"
        )
    if (limit_mps := min(Track(scenario.route, scenario.train).limits_mps)) <= STOP_SPEED_MPS:
        yield (
            f"route: a limit of {limit_mps / KMH:g} km/h is no more than the "
            f"{STOP_SPEED_MPS / KMH:g} km/h that stands for a stop"
        )


def _in_the_timetable(scenario: Scenario) -> Iterator[str]:
    for stop in scenario.stops[scenario.first_stop : -1]:
        due = (stop.arrival_s, stop.latest_departure_s) != (None, None)
        if due or stop.departure_s or stop.earliest_arrival_s:
            yield f"timetable.stations: {stop.name!r} has a time, but only the last arrival can"
            break
    if any(p.position_m > scenario.initial.position_m for p in scenario.timetable.passing_points):
        yield "timetable.passing_points: it has no windows between stops"


def _in_the_weather(scenario: Scenario) -> Iterator[str]:
    weather = scenario.weather
    if len({point.ambient_c for point in weather.points}) > 1:
        yield "weather.points: it has one ambient temperature for the whole journey"
    if any(map(weather.headwind_at, [0.0, *(point.time_s for point in weather.points)])):
        yield "weather.headwind_mps: its running resistance has no wind"


def _in_the_train(scenario: Scenario) -> Iterator[str]:
    train, battery, cell = scenario.train, scenario.train.battery, scenario.train.fuel_cell
    if train.motor.tractive_effort:
        yield "train.motor.tractive_effort: its motor has only a greatest force and power"
    for key in ("max_acceleration_mps2", "max_deceleration_mps2"):
        if getattr(train, key):
            yield f"train.{key}: it has no limit on acceleration"
    if battery.heat != "throughput":
        yield 'train.battery.heat: it has only the "throughput" model'
    if scenario.initial_battery_c > battery.max_c:
        yield f"initial.battery_c: it cannot start above the limit of {battery.max_c:g} °C"
    if not battery.soc_min <= scenario.initial.soc <= battery.soc_max:
        yield f"initial.soc: it cannot start outside {battery.soc_min:g} to {battery.soc_max:g}"
    full_w = cell.max_kw * KILO
    shed_w = cell.radiator_kw_per_k * KILO * (cell.max_c - scenario.weather.ambient_at(0.0))
    if scenario.controller.plan_stack_temperature and cell.hydrogen_w(full_w) - full_w >= shed_w:
        yield (
            "controller.plan_stack_temperature: it has no stack temperature, and this radiator "
            "cannot cool the stack at full power; false leaves that out"
        )
