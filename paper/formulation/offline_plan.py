"""The whole journey, planned once in the paper's formulation."""

import logging
from time import perf_counter

import numpy as np

from ...common.errors import InputError, SolverError
from ...common.units import HYDROGEN_J_PER_KG, KILO, KMH, Floats
from ...scenarios.nominal.track import Track
from ...scenarios.nominal.train import Train
from ...scenarios.scenario import Scenario
from ...simulation.briefing import brief, nominal_journey, start_of, with_journey_time
from ...simulation.records.run import TIGHT_GAP, PaperPlanSummary, PlanRecord, Table
from .plan import PaperPlan
from .problem import pose
from .solve import solve
from .supported_keys import require_expressible

_log = logging.getLogger(__name__)


def plan_as_printed(scenario: Scenario) -> PlanRecord:
    """The paper's optimum for the nominal train."""
    require_expressible(scenario)
    scenario = with_journey_time(scenario)
    started = perf_counter()
    plan = _optimum(scenario)
    solve_s = perf_counter() - started
    if not plan.accurate:
        _log.warning("Clarabel stopped short of its tolerance, so this plan is inaccurate.")
    trace, gaps = _tabulate(plan, scenario), plan.gaps
    nominal_journey(scenario).require_hydrogen(float(trace["hydrogen_kg"][-1]))
    widest = max(gaps.time, gaps.speed, gaps.link, gaps.charge)
    summary = PaperPlanSummary(
        hydrogen_kg=float(trace["hydrogen_kg"][-1]),
        journey_time_s=float(trace["time_s"][-1]),
        max_battery_c=float(trace["battery_c"].max()),
        final_soc=float(trace["soc"][-1]),
        relaxation_gap=widest,
        lower_bound_only=widest > TIGHT_GAP,
        stages=len(plan.durations_s),
        solve_s=solve_s,
        accurate=plan.accurate,
        hydrogen_by_maps_kg=hydrogen_by_maps_kg(trace, scenario.train),
        time_gap=gaps.time,
        speed_gap=gaps.speed,
        link_gap=gaps.link,
        charge_gap=gaps.charge,
        recharge_gap=gaps.recharge,
        discharge_gap=gaps.discharge,
    )
    return PlanRecord(scenario=scenario, summary=summary, trace=trace)


def hydrogen_by_maps_kg(trace: Table, train: Train) -> float:
    """A plan's hydrogen with the train's own maps in place of its fits.

    What the motors then draw more or less is made good at the fuel cell's marginal efficiency.
    """
    cell, durations_s = train.fuel_cell, np.diff(trace["time_s"])
    speeds_mps = np.diff(trace["position_m"]) / durations_s
    motor_w = list(map(train.motor.electrical_w, KILO * trace["motor_force_kn"], speeds_mps))
    hydrogen_w = np.array([cell.hydrogen_w(KILO * kw) for kw in trace["fuel_cell_kw"][:-1]])
    hydrogen_w += (motor_w - KILO * trace["motor_kw"][:-1]) / cell.marginal_efficiency
    return float(hydrogen_w @ durations_s / HYDROGEN_J_PER_KG)


def _optimum(scenario: Scenario) -> PaperPlan:
    """The energy form's limits are soft, so where there is no plan it can tell which one fails."""
    journey = nominal_journey(scenario)
    journey.require_reachable()
    try:
        plan = solve(pose(brief(scenario), start_of(scenario), scenario.weather.ambient_at(0.0)))
    except SolverError:
        journey.best_plan()
        raise
    if plan is None:
        journey.best_plan()
        raise InputError(
            f"No plan in the paper's formulation takes {scenario.stops[-1].arrival_s:.0f} s within "
            "every limit, though one in the energy formulation does. The paper's is slower out of "
            "each stop and has other losses. Raise timetable.journey_time_s or margin_percent."
        )
    return plan


def _tabulate(plan: PaperPlan, scenario: Scenario) -> Table:
    """A row for each node, as for the energy form. A stop is written as a speed of 0."""
    x, intervals, train = plan.x, plan.problem.intervals, scenario.train
    track, positions_m = Track(scenario.route, train), intervals.positions_m
    speeds_mps = np.where(intervals.stopped, 0.0, np.sqrt(np.maximum(x.speed_squared, 0)))
    speeds_mps[0] = plan.problem.start.speed_mps

    def thousands(values: Floats) -> Floats:
        return np.pad(values / KILO, (0, 1), "edge")

    return {
        "time_s": np.r_[0.0, np.cumsum(plan.durations_s)],
        "position_m": positions_m,
        "speed_kmh": speeds_mps / KMH,
        "speed_limit_kmh": np.array([track.limit_mps(s) / KMH for s in positions_m]),
        "height_m": np.array([track.height_m(s) for s in positions_m]),
        "motor_force_kn": thousands(x.motor),
        "brake_force_kn": thousands(np.maximum(-x.brake, 0)),
        "motor_kw": thousands(plan.motor_electricity_n / x.pace),
        "auxiliary_kw": np.full(len(positions_m), float(train.auxiliary_kw)),
        "cooling_kw": thousands(np.maximum(x.cooling, 0) / train.cooling.cop / x.pace),
        "fuel_cell_kw": thousands(x.fuel_cell / x.pace),
        "battery_kw": thousands(x.battery / x.pace),
        "soc": scenario.initial.soc + x.charge,
        "battery_c": plan.temperatures_c,
        "hydrogen_kg": np.r_[0.0, np.cumsum(plan.hydrogen_kg)],
    }
