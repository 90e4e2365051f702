"""What a scenario amounts to, and whether its timetable can be kept."""

from contextlib import suppress
from dataclasses import dataclass, replace

from .._version import SIGNATURE, __version__
from ..common.errors import InputError, SolverError
from ..controller.planner.refusals import missed_passing_speed
from ..controller.planner.tightening import is_tight
from ..controller.planner.whole_journey import WholeJourneyPlanner
from ..scenarios.loading.referenced_files import FileSummary
from ..scenarios.loading.resolve import Resolution
from ..scenarios.nominal.timetable import StationTimes, Stop, Timetable
from ..scenarios.scenario import Scenario
from .briefing import brief, nominal_journey, with_time_to_plan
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
    grid_coarseness: float = 1.0
    """Above 1 if the route is too long for a fine grid, with the margins or without."""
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
    journey = nominal_journey(scenario, terms=terms)
    careful = nominal_journey(scenario, with_margins=True, terms=terms)
    check = replace(check, grid_coarseness=journey.coarseness)
    tests_margins = journey.coarseness == 1  # on a longer route that takes minutes more
    try:
        timed = with_time_to_plan(scenario, None if terms else journey)
        check = replace(check, journey_time_s=timed.stops[-1].arrival_s)
        with suppress(SolverError):  # the verdict may be had without these
            check = _with_least_times(check, scenario, journey, terms)
            if tests_margins:
                check = replace(check, grid_coarseness=careful.coarseness)
                check = replace(check, least_time_with_margins_s=careful.least_time_s())
        if not (check.least_time_s and _is_clearly_keepable(journey, timed)):
            slack = not is_tight(nominal_journey(timed, terms=terms).best_plan())
            check = replace(check, lower_bound_only=check.lower_bound_only or slack)
    except InputError as error:
        return replace(check, feasible=False, problem=str(error))
    except SolverError as error:
        return replace(check, problem=f"the timetable could not be tested: {error}")
    clear = check.least_time_with_margins_s and _is_clearly_keepable(careful, timed)
    warning = _warning(timed, terms) if tests_margins and not clear else None
    return replace(check, feasible=True, warning=warning)


def _with_least_times(
    check: Check, scenario: Scenario, journey: WholeJourneyPlanner, terms: Terms
) -> Check:
    unheld = _without_waits(scenario)
    running = nominal_journey(unheld, terms=terms) if unheld else journey
    return replace(
        check,
        least_time_s=journey.least_time_s(),
        least_running_time_s=running.least_time_s(),
        lower_bound_only=not is_tight(journey.fastest_plan),
    )


def _is_clearly_keepable(journey: WholeJourneyPlanner, timed: Scenario) -> bool:
    """If the weather changes, a slower train meets other conditions than the fastest does."""
    due_s = timed.stops[-1].arrival_s
    return due_s is not None and not timed.weather.points and journey.is_clearly_keepable(due_s)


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
