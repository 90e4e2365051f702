"""Each controller's hydrogen over the optimum's, at equal arrival time and final charge."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np
from pydantic import BaseModel

from ..scenarios.errors import HydrailError
from ..scenarios.scenario import Scenario
from ..scenarios.settings import ControllerSettings
from ..scenarios.timetable import times_at_stations
from ..scenarios.units import HYDROGEN_J_PER_KG, KILO
from .comparison import HINDSIGHT, ComparisonRecord, ComparisonSummary, Entry
from .hindsight import plan_in_hindsight
from .run import PlanRecord, RunRecord, Summary, Table
from .scores import corrected_hydrogen_kg

NOT_RUN = "the comparison was stopped, or is still going"

_SAME_TIME_S = 0.05
_SAME_PLACE_M = 1e-3
_LONGEST_FOLDER = 40
_SHARED = {field.name for field in fields(Entry)} & {field.name for field in fields(Summary)}

_Model = TypeVar("_Model", bound=BaseModel)


def begin_comparison(scenario: Scenario, kinds: Sequence[str]) -> ComparisonRecord:
    """The optimum, and an empty row for each controller. The scenario has its journey time."""
    due_s, plan = scenario.stops[-1].arrival_s or 0.0, None
    try:
        plan = _best_plan(scenario)
    except HydrailError as error:
        best = Entry(controller=HINDSIGHT, folder=HINDSIGHT, completed=False, failure=str(error))
    else:
        best = _optimum(plan, due_s)
        due_s = max(due_s, plan.summary.journey_time_s)
    rows = tuple(
        Entry(controller=kind, folder=folder, completed=False, failure=NOT_RUN)
        for kind, folder in zip(kinds, _folders(kinds), strict=True)
    )
    summary = ComparisonSummary(due_s=due_s, hindsight=best, controllers=rows)
    return ComparisonRecord(scenario=scenario, summary=summary, hindsight=plan, runs={})


def with_run(record: ComparisonRecord, run: RunRecord) -> ComparisonRecord:
    """The comparison with the row of this run's controller filled in."""
    kind, summary = run.scenario.controller.kind, record.summary
    rows = tuple(
        _scored(row, run, record) if row.controller == kind else row for row in summary.controllers
    )
    runs = {**record.runs, kind: run}
    return replace(record, summary=replace(summary, controllers=rows), runs=runs)


def _best_plan(scenario: Scenario) -> PlanRecord:
    """The yardstick is hydrogen alone, whatever the controllers are set to pay for wear or jerk."""
    return plan_in_hindsight(_with(scenario, controller=ControllerSettings()))


def _optimum(plan: PlanRecord, due_s: float) -> Entry:
    summary = plan.summary
    corrected_kg = _corrected_kg(plan)
    waiting_kg = _waiting_kg(plan.scenario, plan.trace, max(due_s - summary.journey_time_s, 0.0))
    return Entry(
        controller=HINDSIGHT,
        folder=HINDSIGHT,
        completed=True,
        hydrogen_kg=summary.hydrogen_kg,
        hydrogen_corrected_kg=corrected_kg,
        time_correction_kg=waiting_kg,
        hydrogen_compared_kg=corrected_kg + waiting_kg,
        excess_percent=0.0,
        journey_time_s=summary.journey_time_s,
        lateness_s=max(summary.journey_time_s - due_s, 0.0),
        max_lateness_s=_worst_lateness_s(plan),
        final_soc=summary.final_soc,
        max_battery_c=summary.max_battery_c,
    )


def _worst_lateness_s(plan: PlanRecord) -> float:
    positions_m, times_s = plan.trace["position_m"], plan.trace["time_s"]
    late_s = (
        float(times_s[positions_m.searchsorted(stop.position_m - _SAME_PLACE_M)]) - stop.arrival_s
        for stop in plan.scenario.stops_ahead
        if stop.arrival_s is not None
    )
    return max([0.0, *late_s])


def _scored(row: Entry, run: RunRecord, record: ComparisonRecord) -> Entry:
    summary, best_kg = run.summary, record.summary.hindsight.hydrogen_compared_kg
    late_s = [c.arrival_s - c.due_s for c in run.calls if c.arrival_s and c.due_s is not None]
    row = replace(
        row,
        max_lateness_s=max([summary.lateness_s, *late_s]),
        **{name: getattr(summary, name) for name in _SHARED},
    )
    if not summary.completed or (time_kg := _time_correction_kg(run, record)) is None:
        return row
    compared_kg = summary.hydrogen_corrected_kg + time_kg
    return replace(
        row,
        time_correction_kg=time_kg,
        hydrogen_compared_kg=compared_kg,
        excess_percent=100 * (compared_kg - best_kg) / abs(best_kg) if best_kg else None,
    )


def _time_correction_kg(run: RunRecord, record: ComparisonRecord) -> float | None:
    """An early train waits. A late one pays what the optimum would save by being as late."""
    scenario, due_s = record.scenario, record.summary.due_s
    waiting_kg = _waiting_kg(scenario, run.trace, max(due_s - run.summary.journey_time_s, 0.0))
    if (eased := _eased(scenario, run, due_s)) is None:
        return waiting_kg
    if (best_kg := record.summary.hindsight.hydrogen_compared_kg) is None:
        return None
    try:
        plan = _best_plan(eased)
    except HydrailError:
        return None
    return waiting_kg + max(best_kg - _corrected_kg(plan), 0.0)


def _eased(scenario: Scenario, run: RunRecord, due_s: float) -> Scenario | None:
    """The scenario with each time that the run missed moved to the run's; None if it kept all."""

    def later(latest_s: float | None, actual_s: float | None) -> float | None:
        missed = latest_s is not None and (actual_s or 0.0) > latest_s + _SAME_TIME_S
        return actual_s if missed else latest_s

    def passed_s(position_m: float) -> float:
        return float(np.interp(position_m, run.trace["position_m"], run.trace["time_s"]))

    stations = times_at_stations(scenario.route, scenario.timetable)
    kept = _with(scenario.timetable, stations=tuple(stations), journey_time_s=due_s)
    for index, call in enumerate(run.calls[:-1], len(stations) - len(run.calls)):
        times = stations[index]
        stations[index] = _with(
            times,
            arrival_s=later(times.arrival_s, call.arrival_s),
            latest_departure_s=later(times.latest_departure_s, call.departure_s),
        )
    eased = _with(
        kept,
        stations=tuple(stations),
        passing_points=tuple(
            _with(point, latest_s=later(point.latest_s, passed_s(point.position_m)))
            for point in kept.passing_points
        ),
        journey_time_s=later(due_s, run.summary.journey_time_s),
    )
    return None if eased == kept else _with(scenario, timetable=eased)


def _with(section: _Model, **changes: object) -> _Model:
    return section.model_copy(update=changes)


def _corrected_kg(plan: PlanRecord) -> float:
    return corrected_hydrogen_kg(plan.scenario, plan.summary.hydrogen_kg, plan.summary.final_soc)


def _waiting_kg(scenario: Scenario, trace: Table, waiting_s: float) -> float:
    """The auxiliaries' hydrogen. What the fuel cell cannot match is priced as charge is."""
    fuel_cell, load_w = scenario.train.fuel_cell, float(trace["auxiliary_kw"][-1]) * KILO
    output_w = min(max(load_w, fuel_cell.min_kw * KILO), fuel_cell.max_kw * KILO)
    battery_w = load_w - output_w
    hydrogen_w = fuel_cell.hydrogen_w(output_w) + battery_w / fuel_cell.marginal_efficiency
    return max(hydrogen_w, 0.0) * waiting_s / HYDROGEN_J_PER_KG


def _folders(kinds: Sequence[str]) -> list[str]:
    """A name for each that is safe as a folder, even where letter case does not count."""
    names = [HINDSIGHT]
    for kind in kinds:
        stem = re.sub(r"[^a-z0-9]+", "-", kind.rpartition(":")[2].lower())
        name = stem = stem[:_LONGEST_FOLDER].strip("-") or "controller"
        while name in names:
            name = f"{stem}-{len(names)}" if name == stem else f"{name}-2"
        names.append(name)
    return names[1:]
