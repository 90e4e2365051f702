"""A run or a plan in a few lines of plain text."""

from dataclasses import asdict

from ..scenarios.scenario import Scenario
from ..simulation.run import PlanRecord, RunRecord
from .scores import journey_line, run_scores
from .wording import aligned, printable


def describe_run(run: RunRecord) -> str:
    lines = _heading(run.scenario)
    if not run.summary.completed:
        lines.append(printable(f"NOT COMPLETED: {run.summary.failure}"))
    if run.summary.gave_up:
        lines.append(printable(f"Gave up: {run.summary.gave_up}"))
    rows = [
        (f"{'!' if score.alert else ' '} {score.label}", score.value, score.note)
        for score in run_scores(run)
    ]
    return "\n".join([*lines, "", aligned(rows)])


def describe_plan(plan: PlanRecord) -> str:
    """The scores go by their names in `summary.json`."""
    rows = [
        (name, f"{value:.6g}" if isinstance(value, float) else str(value))
        for name, value in asdict(plan.summary).items()
        if name != "format_version"
    ]
    return "\n".join([*_heading(plan.scenario), "", aligned(rows, indent="  ")])


def _heading(scenario: Scenario) -> list[str]:
    return [printable(scenario.name), printable(journey_line(scenario))]
