"""Checks that span several tables of a scenario."""

from itertools import pairwise

from ...common.units import KILO, KMH
from ..actual.events import SignalStop, SpeedRestriction
from ..keys.key_errors import KeyFaultError
from ..nominal.route import LEAST_SPACING_M, Route
from ..nominal.track import Track
from ..scenario import Scenario
from .gradients import check_gradients
from .sizes import check_duration
from .start import check_start
from .stations import misplaced
from .times import check_passing_points, check_times


def check_scenario(scenario: Scenario) -> None:
    """The train can start, the times are in order, and no gradient is too steep."""
    track = Track(scenario.route, scenario.train)
    _check_initial_state(scenario)
    _check_passengers(scenario)
    check_start(scenario, track)
    check_duration(scenario, track)
    check_passing_points(scenario, track)
    check_times(scenario)
    check_gradients(scenario, track)
    _check_events(scenario)


def check_stretches(route: Route) -> None:
    """Curves and tunnels lie on the route, in order."""
    for key, stretches in (("curves", route.curves), ("tunnels", route.tunnels)):
        for index, (before, after) in enumerate(pairwise(stretches), start=1):
            if after.from_m < before.to_m - LEAST_SPACING_M:
                problem = f"{after.from_m:.10g} m lies before the end of the one above"
                fix = f"sort the {key} by position, and let none overlap"
                path = ("route", key, index, "from_m")
                raise KeyFaultError(path, f"{problem} ({before.to_m:.10g} m); {fix}")
        if stretches and (end_m := stretches[-1].to_m) > route.length_m + LEAST_SPACING_M:
            problem = f"{end_m:.10g} m is not on the route; use at most {route.length_m:.10g}"
            raise KeyFaultError(("route", key, len(stretches) - 1, "to_m"), problem)


def idle_keys(scenario: Scenario) -> list[str]:
    """Remarks on values that are allowed, but may not do what was meant."""
    motor = scenario.train.motor
    if table := motor.tractive_effort:
        for speed_kmh, force_kn in zip(table.speed_kmh, table.force_kn, strict=True):
            if force_kn > 1.01 * (most_kn := motor.traction_limit_n(speed_kmh * KMH) / KILO):
                return [
                    f"train.motor.tractive_effort gives {force_kn:.4g} kN at {speed_kmh:g} km/h, "
                    f"but the motor's force_kn and power_kw hold it to {most_kn:.4g}"
                ]
    return []


def _check_passengers(scenario: Scenario) -> None:
    loads, key = scenario.plant.passengers, ("plant", "passengers")
    for index, problem in misplaced([load.station for load in loads], scenario.route):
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
