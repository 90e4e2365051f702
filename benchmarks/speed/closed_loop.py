"""The figures of the warm path in closed loop, against the loop that uses Clarabel alone."""

from collections.abc import Iterator

from ...simulation.records.run import RunRecord
from ..table import Row

_WARM_SHARE = 0.95
_HYDROGEN_SHARE = 0.002
_STOP_ERROR_M = 1.0
_LATENESS_S = 5.0
_FINAL_SOC_ERROR = 0.005


def closed_loop_rows(warm: RunRecord, clarabel: RunRecord) -> Iterator[Row]:
    served, replans = sum(replan.solver == "osqp" for replan in warm.replans), len(warm.replans)
    yield Row(
        "Re-plans that the warm path serves, undisturbed",
        f"{_WARM_SHARE:.0%}",
        f"{served / replans:.1%} ({served} of {replans})",
        served >= _WARM_SHARE * replans,
    )
    ours, theirs = warm.summary.hydrogen_corrected_kg, clarabel.summary.hydrogen_corrected_kg
    apart_s = warm.summary.journey_time_s - clarabel.summary.journey_time_s
    broken = broken_limits(warm) + [f"{limit} (Clarabel)" for limit in broken_limits(clarabel)]
    yield Row(
        "Closed-loop hydrogen against the all-Clarabel loop",
        f"within {_HYDROGEN_SHARE:.1%}, every limit kept",
        f"{ours / theirs - 1:+.3%} ({ours:.3f} against {theirs:.3f} kg, arrival {apart_s:+.1f} s); "
        + (f"broken: {', '.join(broken)}" if broken else "every limit kept"),
        abs(ours / theirs - 1) <= _HYDROGEN_SHARE and not broken,
    )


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
