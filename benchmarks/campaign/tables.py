"""The campaign's figures."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor

from ..._api import compare
from ...scenarios.loading import load
from ...scenarios.loading.bundled import bundled_files
from ...simulation.comparison.hindsight import plan_in_hindsight
from ...simulation.records.run import RunRecord
from ..survey.verdicts import driven, faults_of
from ..table import Row, markdown

Runs = Mapping[str, RunRecord]

_BLIND = "hot-stack, with no planning of the stack"


def run_bundled(pool: Executor) -> Runs:
    scenarios = {name: load(name) for name in bundled_files() if name != "short-line"}
    scenarios[_BLIND] = load("hot-stack", {"controller.plan_stack_temperature": False})
    return dict(zip(scenarios, pool.map(driven, scenarios.values()), strict=True))


def target_rows(runs: Runs) -> Iterator[Row]:
    run = runs["mismatch"]
    summary = run.summary
    off_s = summary.journey_time_s - (run.scenario.stops[-1].arrival_s or 0.0)
    best_kg = plan_in_hindsight(run.scenario).summary.hydrogen_kg
    excess = summary.hydrogen_corrected_kg / best_kg - 1
    yield Row(
        "`mismatch`",
        "within 10 s of time, at most 40.2 °C, within 2% of hindsight",
        f"{off_s:+.1f} s, {summary.max_battery_c:.2f} °C, {excess:+.2%}",
        abs(off_s) <= 10 and summary.max_battery_c <= 40.2 and excess <= 0.02,
    )
    late_s = runs["held-at-middlesbrough"].summary.lateness_s
    yield Row("`held-at-middlesbrough`", "on time at the end", f"{late_s:.1f} s late", not late_s)
    run = runs["solver-outage"]
    back = run.replans[-1].solver != "none"
    yield Row(
        "`solver-outage`",
        "every stop made, no overspeed, back on MPC",
        f"{', '.join(faults_of(run)) or 'no fault'}; {'back' if back else 'not back'} on MPC",
        run.summary.completed and back and not faults_of(run),
    )
    summary = runs["cooling-loss"].summary
    yield Row(
        "`cooling-loss`",
        "at most 40.5 °C; finishes, and says why if late",
        f"{summary.max_battery_c:.2f} °C; {summary.gave_up or 'on time'}",
        summary.completed and summary.max_battery_c <= 40.5,
    )
    planned_s, blind_s = (runs[name].summary.fuel_cell_derated_s for name in ("hot-stack", _BLIND))
    yield Row(
        "`hot-stack`",
        "planning the stack's temperature avoids a derate",
        f"derated for {planned_s:.0f} s with it, {blind_s:.0f} s without",
        planned_s == 0 < blind_s,
    )


def bundled_table(runs: Runs) -> str:
    def cells(name: str, run: RunRecord) -> tuple[str, ...]:
        summary = run.summary
        return (
            name,
            f"{summary.hydrogen_corrected_kg:.2f}",
            f"{summary.max_battery_c:.1f}",
            f"{summary.max_stop_error_m:.2f}",
            ", ".join(faults_of(run)) or "none",
            summary.failure or summary.gave_up or "",
        )

    header = ("Scenario", "Hydrogen, kg", "Battery, °C", "Stop error, m", "Faults", "Given up")
    return markdown(header, (cells(*item) for item in runs.items()))


def comparison_table(name: str) -> str:
    def cell(value: float | None, style: str) -> str:
        return "" if value is None else format(value, style)

    header = (f"`{name}`", "Hydrogen compared, kg", "Excess, %", "Late, s", "Battery, °C")
    return markdown(
        header,
        (
            (
                entry.controller,
                cell(entry.hydrogen_compared_kg, ".3f"),
                cell(entry.excess_percent, ".1f"),
                cell(entry.lateness_s, ".0f"),
                cell(entry.max_battery_c, ".1f"),
            )
            for entry in compare(name).summary.entries
        ),
    )
