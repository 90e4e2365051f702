"""What a scenario amounts to, and whether its timetable can be kept."""

from contextlib import suppress
from dataclasses import dataclass, replace

from .._version import SIGNATURE, __version__
from ..common.errors import InputError, SolverError
from ..controller.planner.refusals import missed_passing_speed
from ..controller.planner.tightening import is_tight
from ..scenarios.loading.referenced_files import FileSummary
from ..scenarios.loading.resolve import Resolution
from ..scenarios.nominal.timetable import StationTimes, Stop, Timetable
from ..scenarios.scenario import Scenario
from .briefing import brief, nominal_journey, with_journey_time
from .controllers.terms import Terms
from .lateness import delay_of


@dataclass(frozen=True, kw_only=True)
class Check:
    """What `check.json` holds."""

    format_version: int = 1
    written_by: str = f"{SIGNATURE} {__version__}"
    name: str
    feasible: bool | None = None
    """Whether the nominal train can keep the timetable; None if the solver could not tell."""
    problem: str | None = None
    warning: str | None = None
    """Why the built-in controllers will miss a timetable that can be kept."""
    lower_bound_only: bool = False
    """The verdict and the least time rest on a slack relaxation, so they may be too hopeful."""
    least_time_s: float | None = None
    """The fastest journey that leaves nowhere before its time, and restores the charge."""
    least_running_time_s: float | None = None
    """The same if the train waits for nothing but its dwells."""
    least_time_with_margins_s: float | None = None
    """`least_time_s` under the controller's own margins."""
    journey_time_s: float | None
    distance_m: float
    sources: tuple[FileSummary, ...]
    stations: tuple[Stop, ...]
    passing_points: tuple[dict[str, object], ...]


def check_journey(resolution: Resolution, terms: Terms = ()) -> Check:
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
    with suppress(SolverError):  # the verdict may be had without these
        journey, unheld = nominal_journey(scenario, terms=terms), _without_waits(scenario)
        least_s = journey.least_time_s()
        check = replace(
            check,
            least_time_s=least_s,
            least_running_time_s=nominal_journey(unheld, terms=terms).least_time_s()
            if unheld
            else least_s,
            lower_bound_only=not is_tight(journey.fastest_plan),
        )
        careful_s = nominal_journey(scenario, with_margins=True, terms=terms).least_time_s()
        check = replace(check, least_time_with_margins_s=careful_s)
    try:
        scenario = with_journey_time(scenario)
        check = replace(check, journey_time_s=scenario.stops[-1].arrival_s)
        plan = nominal_journey(scenario, terms=terms).best_plan()
    except InputError as error:
        return replace(check, feasible=False, problem=str(error))
    except SolverError as error:
        return replace(check, problem=f"the timetable could not be tested: {error}")
    slack = check.lower_bound_only or not is_tight(plan)
    return replace(check, feasible=True, warning=_warning(scenario, terms), lower_bound_only=slack)


def _warning(scenario: Scenario, terms: Terms) -> str | None:
    """For a timetable that can be kept with no margins."""
    opening = "The timetable can be kept only without the controller's margins."
    try:
        plan = nominal_journey(scenario, with_margins=True, terms=terms).best_effort()
    except InputError as error:
        return f"{opening} With them: {error}"
    except SolverError as error:
        return f"The timetable could not be tested with the controller's margins: {error}."
    if delay := delay_of(plan, scenario, keepable=True):
        return (
            f"{opening} With them the train is {delay.late_s:.1f} s late at {delay.place}. "
            f"Allow more time, or narrow the margins ({delay.cause.keys})."
        )
    missed = missed_passing_speed(plan, brief(scenario))
    return missed and f"{opening} With them: {missed}"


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
