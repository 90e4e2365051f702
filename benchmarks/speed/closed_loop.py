"""The figures of the warm path in closed loop, against the loop that uses Clarabel alone."""

from collections.abc import Iterator

from ...scenarios.scenario import Scenario
from ...simulation.records.run import RunRecord
from ..table import Row

_STOP_ERROR_M = 1.0
_LATENESS_S = 5.0
_FINAL_SOC_ERROR = 0.005


def closed_loop_rows(warm: RunRecord, clarabel: RunRecord) -> Iterator[Row]:
    for solver, name in ("osqp", "OSQP"), ("piqp", "PIQP"):
        served = sum(replan.solver == solver for replan in warm.replans)
        yield Row(f"Re-plans that {name} serves", served / len(warm.replans), "{:.1%}")
    excess = warm.summary.hydrogen_corrected_kg / clarabel.summary.hydrogen_corrected_kg - 1
    yield Row("Hydrogen against Clarabel on the whole route each time", excess, "{:+.3%}")
    yield Row("Limits broken by either loop", len(broken_limits(warm) + broken_limits(clarabel)))


def broken_limits(run: RunRecord) -> list[str]:
    summary, train, soc = run.summary, run.scenario.train, run.trace["soc"]
    kept = {
        "completion": summary.completed,
        "speed": summary.max_overspeed_kmh <= 0,
        "stops": not summary.missed_stops and summary.max_stop_error_m <= _STOP_ERROR_M,
        "arrival": summary.lateness_s <= _LATENESS_S,
        "battery temperature": summary.max_battery_c <= train.battery.max_c,
        "stack temperature": summary.max_stack_c <= train.fuel_cell.max_c,
        "charge": train.battery.soc_min <= soc.min() and soc.max() <= train.battery.soc_max,
        "final charge": abs(summary.final_soc - run.scenario.initial.soc) <= _FINAL_SOC_ERROR,
        "protection": not summary.protection_interventions,
    }
    return [limit for limit, holds in kept.items() if not holds]


def with_clarabel(scenario: Scenario) -> Scenario:
    """The same scenario, with every re-plan solved by Clarabel over the whole remaining route."""
    settings = scenario.controller.model_copy(update={"solver": "clarabel", "horizon": "whole"})
    return scenario.model_copy(update={"controller": settings})
