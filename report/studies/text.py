"""A sweep or a tuning in a few lines of plain text."""

from collections.abc import Mapping
from textwrap import fill

from ...simulation.batches import Row, SweepSummary, TuningSummary
from ..html import Grid
from ..wording import aligned, counted, printable
from .runs import failures
from .sweep_tables import (
    SHARED_DRAWS,
    best_points,
    causes_grid,
    interruption,
    points_grid,
    rates_grid,
)
from .tuning_tables import front_trials, objectives_grid, saving, settings_grid, trials_grid
from .wording import FEW_RUNS, mean_texts, scenarios_text, sentences, statuses_text

_WIDTH = 100
_MOST_LINES = 20
_MOST_CAUSES = 3
_LONGEST_CAUSE = 160


def describe_sweep(summary: SweepSummary, rows: Mapping[int, Row]) -> str:
    means = [("  " + x, *mean_texts([summary.overall.means[x]])) for x in summary.objectives]
    points, capped = best_points(summary, _MOST_LINES)
    return _blocks(
        _heading(summary, counted(summary.runs, "run")),
        interruption(summary) or "",
        _causes(rows),
        aligned([("  Objective", "Mean"), *means]) if means else "",
        _table(rates_grid(summary)),
        _table(points_grid(summary, points, brief=True), capped),
        _filled(FEW_RUNS, SHARED_DRAWS if len(summary.points) > 1 else ""),
    )


def describe_tuning(summary: TuningSummary, rows: Mapping[int, Row]) -> str:
    work = f"{counted(len(summary.trials), 'trial')} in {counted(summary.runs, 'run')}"
    unseen = counted(summary.contenders["tuned"].group.runs, "unseen journey")
    return _blocks(
        f"{_heading(summary, work)}\n{saving(summary)}",
        _causes(rows),
        _front(summary),
        _table(settings_grid(summary)),
        f"Means on {unseen}, with 95% intervals:\n{_table(objectives_grid(summary, brief=True))}",
        _filled(summary.verdict),
    )


def _heading(summary: SweepSummary | TuningSummary, work: str) -> str:
    line = _filled(f"{work} of {scenarios_text(summary)}: {statuses_text(summary)}")
    return f"{printable(summary.name)}\n{line}"


def _causes(rows: Mapping[int, Row]) -> str:
    groups = failures(rows.values())
    rest = len(groups[_MOST_CAUSES:])
    note = f"results.csv has {counted(rest, 'rarer cause')} too." if rest else ""
    return _table(causes_grid(groups[:_MOST_CAUSES], _LONGEST_CAUSE), note)


def _front(summary: TuningSummary) -> str:
    front, capped = front_trials(summary, _MOST_LINES)
    if len(summary.objectives) < 2 or not front:
        return ""
    table = _table(trials_grid(summary, front, brief=True), capped)
    return f"The front, on the conditions of the search:\n{table}"


def _table(grid: Grid, note: str = "") -> str:
    if not grid.rows:
        return ""
    lines = [(" ", grid.headings), *(("!" if x.alert else " ", x.cells) for x in grid.rows)]
    table = aligned((f"{mark} {first}", *rest) for mark, (first, *rest) in lines)
    return f"{table}\n{_filled(note)}".rstrip()


def _filled(*parts: str) -> str:
    return fill(printable(sentences(*parts)), _WIDTH, break_on_hyphens=False)


def _blocks(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))
