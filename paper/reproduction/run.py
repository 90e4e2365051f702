"""Section IV of the paper again: three days, by each formulation and each method."""

from collections.abc import Callable, Iterator, Mapping
from time import perf_counter

import numpy as np

from ...common.units import KILO, KWH
from ...controller.planner.problem.fits import fit_fuel_cell
from ...scenarios.loading import load, with_overrides
from ...scenarios.scenario import Scenario
from ...simulation.briefing import brief, start_of, with_journey_time
from ...simulation.records.run import Formulation, PaperPlanSummary
from ..either_form import plan_journey
from ..formulation.offline_plan import hydrogen_by_maps_kg
from ..formulation.problem import pose
from .claims import judge_claims
from .records import (
    DAYS,
    FORMULATIONS,
    Day,
    Evidence,
    PaperCase,
    PaperOutcome,
    StudyRecord,
    StudySummary,
    percent_over,
)
from .sequential_baseline import Operated, SequentialMethod, cop_in, hydrogen_for_kg

Days = Mapping[Day, Scenario]
Progress = Callable[[str], None]

_CONSTANT_EFFICIENCY = 0.55


def bundled_days() -> Days:
    return {day: load(f"tees-valley-{day}") for day in DAYS}


def run_study(days: Days, progress: Progress = lambda _: None) -> StudyRecord:
    """The three scenarios should differ in their temperatures alone."""
    started = perf_counter()
    days = {day: with_journey_time(scenario) for day, scenario in days.items()}
    journeys = dict(_journeys(days, progress))
    outcomes = {case: _outcome(case, journey, days[case.day]) for case, journey in journeys.items()}
    plans = [journey.plan.summary for journey in journeys.values()]
    limit_c = days["hot"].train.battery.max_c
    progress("Planning with a fuel cell of constant efficiency")
    summary = StudySummary(
        accurate=all(plan.accurate for plan in plans if isinstance(plan, PaperPlanSummary)),
        limit_c=limit_c,
        claims=judge_claims(outcomes, limit_c),
        outcomes=tuple(outcomes.values()),
        evidence=_evidence(days, outcomes[PaperCase("paper", "hot")]),
        wall_s=perf_counter() - started,
    )
    traces = {case: journey.trace for case, journey in journeys.items()}
    return StudyRecord(scenarios=days, summary=summary, traces=traces)


def _journeys(days: Days, progress: Progress) -> Iterator[tuple[PaperCase, Operated]]:
    for formulation in FORMULATIONS:
        for day, scenario in days.items():
            progress(f"Planning the {day} day in the {formulation} formulation")
            plan = plan_journey(scenario, formulation)
            yield PaperCase(formulation, day), Operated(plan, plan.trace)
            if day == "cold":
                continue
            sequential = SequentialMethod(scenario, formulation)
            yield PaperCase(formulation, day, "thermostat"), sequential.thermostat_only()
            if derated := sequential.derated():
                yield PaperCase(formulation, day, "derated"), derated
            if day == "hot" and (derated := sequential.derated_hard()):
                yield PaperCase(formulation, day, "derated-hard"), derated


def _outcome(case: PaperCase, journey: Operated, scenario: Scenario) -> PaperOutcome:
    trace, durations_s = journey.trace, np.diff(journey.trace["time_s"])
    chiller_j = KILO * float(np.maximum(trace["cooling_kw"][:-1], 0) @ durations_s)
    throughput_j = KILO * float(np.abs(trace["battery_kw"][:-1]) @ durations_s)
    return PaperOutcome(
        formulation=case.formulation,
        day=case.day,
        method=case.method,
        ambient_c=scenario.weather.ambient_at(0.0),
        hydrogen_kg=float(trace["hydrogen_kg"][-1]),
        hydrogen_by_maps_kg=hydrogen_by_maps_kg(trace, scenario.train),
        chiller_hydrogen_kg=hydrogen_for_kg(chiller_j, scenario),
        heat_made_kwh=scenario.train.battery.throughput_heat_share * throughput_j / KWH,
        heat_removed_kwh=cop_in(scenario, case.formulation) * chiller_j / KWH,
        max_battery_c=float(trace["battery_c"].max()),
        journey_time_s=float(trace["time_s"][-1]),
        final_soc=float(trace["soc"][-1]),
        relaxation_gap=journey.plan.summary.relaxation_gap,
        battery_kw=journey.battery_kw,
        thermostat_c=journey.thermostat_c,
    )


def _evidence(days: Days, hot: PaperOutcome) -> Evidence:
    cooling = days["hot"].train.cooling
    flat_out_j = cooling.max_kw * KILO / cooling.cop * hot.journey_time_s
    constant = {"train.fuel_cell.efficiency": _CONSTANT_EFFICIENCY}
    kg = {
        day: plan_journey(with_overrides(scenario, constant)).summary.hydrogen_kg
        for day, scenario in days.items()
    }
    return Evidence(
        chiller_flat_out_percent=100 * hydrogen_for_kg(flat_out_j, days["hot"]) / hot.hydrogen_kg,
        marginal_rise_percent=_marginal_rises_percent(days["hot"]),
        constant_efficiency=_CONSTANT_EFFICIENCY,
        constant_efficiency_cost_percent={
            day: percent_over(kg[day], kg["cold"]) for day in days if day != "cold"
        },
    )


def _marginal_rises_percent(scenario: Scenario) -> dict[Formulation, float]:
    """The paper's depends on the speed, and is taken at the journey's mean."""
    cell = scenario.train.fuel_cell
    powers_w = KILO * np.array([cell.max_kw, cell.min_kw])
    problem = pose(brief(scenario), start_of(scenario), scenario.weather.ambient_at(0.0))
    q, fit = problem.fuel_cell, fit_fuel_cell(cell)
    return {
        "paper": percent_over(*(q.p01 + 2 * q.p02 * powers_w * problem.pace_s_per_m[0])),
        "energy": percent_over(*(fit.linear + 2 * fit.quadratic_per_w * powers_w)),
    }
