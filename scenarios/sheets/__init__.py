"""Routes, timetables, weather and efficiencies from CSV and xlsx files."""

from pathlib import Path

from .. import readers
from ..reading import Reading
from ..tables import read_table


def read_route(path: Path, sheet: str | None = None) -> Reading:
    return Reading(values={"points": readers.route_points(read_table(path))})


def read_timetable(path: Path, sheet: str | None = None) -> Reading:
    return Reading(values={"stations": readers.station_times(read_table(path))})


def read_weather(path: Path, sheet: str | None = None) -> Reading:
    return Reading(values={"points": readers.weather_points(read_table(path))})


def read_motor_efficiency(path: Path) -> Reading:
    return Reading(values={"efficiency": readers.efficiency_curve_or_map(read_table(path))})


def read_fuel_cell_efficiency(path: Path) -> Reading:
    return Reading(values={"efficiency": readers.efficiency_curve(read_table(path))})
