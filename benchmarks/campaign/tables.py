"""The campaign's figures."""

from collections.abc import Mapping
from concurrent.futures import Executor

from ..._api import compare
from ...scenarios.loading import load
from ...scenarios.loading.bundled import bundled_files
from ...simulation.records.run import RunRecord
from ..survey.verdicts import driven, faults_of
from ..table import markdown

Runs = Mapping[str, RunRecord]

_BLIND = "hot-stack, with no planning of the stack"


def run_bundled(pool: Executor) -> Runs:
    scenarios = {name: load(name) for name in bundled_files() if name != "short-line"}
    scenarios[_BLIND] = load("hot-stack", {"controller.plan_stack_temperature": False})
    return dict(zip(scenarios, pool.map(driven, scenarios.values()), strict=True))


def bundled_table(runs: Runs) -> str:
    def cells(name: str, run: RunRecord) -> tuple[str, ...]:
        summary = run.summary
        return (
            name,
            f"{summary.hydrogen_corrected_kg:.2f}",
            f"{summary.max_battery_c:.1f}",
            f"{summary.max_stop_error_m:.2f}",
            f"{summary.fuel_cell_derated_s:.0f}",
            ", ".join(faults_of(run)) or "none",
            summary.failure or summary.gave_up or "",
        )

    header = ("Scenario", "Hydrogen, kg", "Battery, °C", "Stop error, m", "Derated, s")
    return markdown((*header, "Faults", "Given up"), (cells(*item) for item in runs.items()))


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
