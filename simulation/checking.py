"""What a scenario amounts to, and whether its timetable can be kept."""

from contextlib import suppress
from dataclasses import dataclass, replace

from .._version import __version__
from ..scenarios.errors import InputError, SolverError
from ..scenarios.resolving import Resolution
from ..scenarios.scenario import Scenario
from ..scenarios.sources import Account
from ..scenarios.timetable import StationTimes, Stop, Timetable
from .briefing import nominal_journey, with_journey_time
from .storage.layout import SIGNATURE


@dataclass(frozen=True, kw_only=True)
class Check:
    """What `check.json` holds."""

    format_version: int = 1
    written_by: str = f"{SIGNATURE} {__version__}"
    name: str
    feasible: bool | None = None
    """Whether the nominal train can keep the timetable; None if the solver could not tell."""
    problem: str | None = None
    least_time_s: float | None = None
    """The fastest journey that leaves nowhere before its time, and restores the charge."""
    least_running_time_s: float | None = None
    """The same if the train waits for nothing but its dwells."""
    journey_time_s: float | None
    distance_m: float
    sources: tuple[Account, ...]
    stations: tuple[Stop, ...]
    passing_points: tuple[dict[str, object], ...]


def check_journey(resolution: Resolution) -> Check:
    """The verdict is that of `hydrail plan`. A failure keeps whatever was found before it."""
    scenario = resolution.scenario
    check = Check(
        name=scenario.name,
        journey_time_s=scenario.stops[-1].arrival_s,
        distance_m=scenario.distance_m,
        sources=tuple(resolution.accounts),
        stations=scenario.stops[scenario.first_stop :],
        passing_points=tuple(point.model_dump() for point in scenario.timetable.passing_points),
    )
    with suppress(SolverError):  # the verdict may be had without it
        least_s, unheld = nominal_journey(scenario).least_time_s(), _without_waits(scenario)
        running_s = nominal_journey(unheld).least_time_s() if unheld else least_s
        check = replace(check, least_time_s=least_s, least_running_time_s=running_s)
    try:
        scenario = with_journey_time(scenario)
        check = replace(check, journey_time_s=scenario.stops[-1].arrival_s)
        nominal_journey(scenario).best_plan()
    except InputError as error:
        return replace(check, feasible=False, problem=str(error))
    except SolverError as error:
        return replace(check, problem=f"the timetable could not be tested: {error}")
    return replace(check, feasible=True)


def _without_waits(scenario: Scenario) -> Scenario | None:
    """None if the timetable holds the train nowhere."""
    stops, points = scenario.stops, scenario.timetable.passing_points
    held = any(stop.departure_s or stop.earliest_arrival_s for stop in stops)
    if not (held or any(point.earliest_s for point in points)):
        return None
    timetable = Timetable(
        journey_time_s=stops[-1].arrival_s,
        stations=tuple(StationTimes(station=stop.name, dwell_s=stop.dwell_s) for stop in stops),
        passing_points=tuple(point.model_copy(update={"earliest_s": None}) for point in points),
    )
    return scenario.model_copy(update={"timetable": timetable})
