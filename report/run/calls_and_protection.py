"""What happened where: calls at stations, and interventions of the train's protection."""

from itertools import zip_longest

from ...common.units import KILO
from ...plant.records import StationCall
from ...scenarios.nominal.timetable import Stop
from ...simulation.records.run import PlanRecord, RunRecord, Table
from ..parts.axis import planned_arrival_s, planned_departure_s
from ..parts.html import PageRow, PageSection, PageTable
from ..parts.wording import NO_VALUE, clock, counted, number

_MOST_INTERVENTIONS = 200


def calls_section(run: RunRecord) -> PageSection:
    headings = (
        "Station",
        "Distance (km)",
        "Due",
        "First plan",
        "Arrival",
        "Departure",
        "Late (s)",
        "Dwell (s)",
        "Stop error (m)",
    )
    calls = zip_longest(run.scenario.stops_ahead, run.calls)
    return PageSection(
        "Station times",
        "Times are from the start of the journey. A stop error is positive beyond the mark.",
        table=PageTable(
            headings, [_call(stop, call, run.first_plan) for stop, call in calls if stop]
        ),
    )


def planned_calls_section(plan: PlanRecord) -> PageSection:
    stops = plan.scenario.stops_ahead
    rows = []
    for stop in stops:
        arrival_s = planned_arrival_s(plan.trace, stop.position_m)
        leaves_s = None if stop is stops[-1] else planned_departure_s(plan.trace, stop.position_m)
        dwell = number(_difference(leaves_s, arrival_s), 1)
        rows.append(PageRow((*_timetabled(stop), clock(arrival_s), clock(leaves_s), dwell)))
    headings = ("Station", "Distance (km)", "Due", "Arrival", "Departure", "Dwell (s)")
    note = "Times are from the start of the journey."
    return PageSection("Station times", note, table=PageTable(headings, rows))


def protection_section(run: RunRecord) -> PageSection:
    if not run.interventions:
        return PageSection(
            "Protection", "The train’s own protection never overrode the controller."
        )
    shown = run.interventions[:_MOST_INTERVENTIONS]
    note = (
        "The train’s own protection overrode the controller "
        f"{counted(len(run.interventions), 'time')}."
    )
    if len(shown) < len(run.interventions):
        note += f" These are the first {len(shown)}; details.json has them all."
    rows = [PageRow((i.cause, clock(i.time_s), number(i.position_m / KILO, 2))) for i in shown]
    return PageSection(
        "Protection", note, table=PageTable(("Cause", "Time", "Distance (km)"), rows)
    )


def _timetabled(stop: Stop) -> tuple[str, ...]:
    return stop.name, number(stop.position_m / KILO, 2), clock(stop.arrival_s)


def _call(stop: Stop, call: StationCall | None, plan: Table | None) -> PageRow:
    planned_s = None if plan is None else planned_arrival_s(plan, stop.position_m)
    expected = (*_timetabled(stop), clock(planned_s))
    if call is None or call.arrival_s is None:
        outcome = "ran past" if call else "not reached"
        return PageRow((*expected, outcome, *[NO_VALUE] * 4), alert=call is not None)
    return PageRow(
        (
            *expected,
            clock(call.arrival_s),
            clock(call.departure_s),
            number(_difference(call.arrival_s, call.due_s), 1, signed=True),
            number(_difference(call.departure_s, call.arrival_s), 1),
            number(call.error_m, 2, signed=True),
        )
    )


def _difference(later_s: float | None, earlier_s: float | None) -> float | None:
    return None if later_s is None or earlier_s is None else later_s - earlier_s
