"""From layers of keys to a scenario: presets and files are read, and the whole is checked."""

from collections.abc import Callable, Sequence
from pathlib import Path

from . import sheets
from .bundled import PRESETS
from .checks import check_scenario, check_stations
from .errors import InputError
from .faults import KeyFaultError, validated
from .keys import KeyPath
from .layers import (
    FUEL_CELL_EFFICIENCY,
    MOTOR_EFFICIENCY,
    Layer,
    Values,
    located,
    merged,
    rank,
    value_at,
)
from .reading import Reading
from .round_trips import unrolled
from .scenario import Scenario
from .spelling import suggestion
from .timetable import Timetable, times_at_stations

# The key that names a file, and its reader.
_READERS: Sequence[tuple[KeyPath, Callable[[Path], Reading]]] = (
    (("route", "file"), sheets.read_route),
    (("timetable", "file"), sheets.read_timetable),
    (("weather", "file"), sheets.read_weather),
    (MOTOR_EFFICIENCY, sheets.read_motor_efficiency),
    (FUEL_CELL_EFFICIENCY, sheets.read_fuel_cell_efficiency),
)


def resolve(layers: Sequence[Layer]) -> Scenario:
    """The scenario that the layers describe, each overriding those before it."""
    scenario = as_written(layers)
    try:
        scenario = unrolled(scenario)
        check_scenario(scenario)
    except KeyFaultError as fault:
        raise _located(fault, layers) from None
    return scenario


def as_written(layers: Sequence[Layer]) -> Scenario:
    """The scenario before its round trips are unrolled, and before the checks of the whole."""
    for layer in layers:
        layer.check()
    values = merged(layers)
    values.pop("base", None)
    try:
        _expand_presets(values)
        _read_files(values)
        if value_at(values, ("route", "points")) is None:
            fix = 'under [route], give preset = "tees-valley" or file = "line.csv"'
            raise KeyFaultError(("route",), f"the scenario has no route; {fix}")
        reverse = values["route"].pop("reverse", False)
        scenario = validated(Scenario, values)
        if reverse:
            route = scenario.route.reversed(scenario.train.max_speed_kmh)
            scenario = scenario.model_copy(update={"route": route})
        check_stations(scenario)
        return _with_one_due_time(scenario, layers)
    except KeyFaultError as fault:
        raise _located(fault, layers) from None


def _located(fault: KeyFaultError, layers: Sequence[Layer]) -> InputError:
    from_file = fault.path in (("route",), ("timetable",))
    file = value_at(merged(layers), (*fault.path, "file")) if from_file else None
    return located(fault, layers, file)


def _expand_presets(values: Values) -> None:
    for table, presets in PRESETS.items():
        name = values.get(table, {}).pop("preset", None)
        if name is None:
            continue
        if name not in presets:
            problem = f"unknown preset {name!r}; {suggestion(name, presets)}"
            raise KeyFaultError((table, "preset"), problem)
        values[table] = {**presets[name], **values[table]}


def _read_files(values: Values) -> None:
    for path, reader in _READERS:
        if isinstance(value_at(values, path), Path):
            table = value_at(values, path[:-1])
            try:
                table.update(reader(table.pop(path[-1])).values)
            except InputError as error:
                raise KeyFaultError(path, str(error)) from None


def _with_one_due_time(scenario: Scenario, layers: Sequence[Layer]) -> Scenario:
    """An arrival at the last station rivals a journey time or margin. The later layer wins."""
    timetable = scenario.timetable
    *_, last = times_at_stations(scenario.route, timetable)
    rivals = timetable.model_fields_set & {"journey_time_s", "margin_percent"}
    if last.arrival_s is None or not rivals:
        return scenario
    listed = rank(layers, ("timetable", "file"), ("timetable", "stations"))
    overall = rank(layers, *(("timetable", name) for name in rivals))
    if overall > listed:
        stations = (*timetable.stations[:-1], last.model_copy(update={"arrival_s": None}))
        timetable = timetable.model_copy(update={"stations": stations})
    elif overall < listed:
        timetable = Timetable(**timetable.model_dump(exclude=rivals))
    elif timetable.journey_time_s != last.arrival_s:
        key = "margin_percent" if timetable.journey_time_s is None else "journey_time_s"
        problem = f"{last.station} is already due at {last.arrival_s:g} s; keep only one of the two"
        raise KeyFaultError(("timetable", key), problem)
    return scenario.model_copy(update={"timetable": timetable})
