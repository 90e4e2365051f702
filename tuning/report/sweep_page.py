"""What the report of a sweep holds."""

from collections.abc import Collection, Iterator
from math import isfinite

from ...report.parts.html import Page, PageSection
from ...report.parts.scores import Score
from ...report.parts.wording import counted, number
from ...storage.file_names import JOURNAL, SUMMARY
from ..results.folder import RESULTS, STUDY
from ..results.records import Mean, Row, SweepSummary
from .distributions import distributions, scores_of, varies
from .plotting import MOST_KEYS, InputAxis, left_out
from .rows import breaking, failures
from .sweep_figures import (
    MOST_VALUES,
    against_drawn_keys,
    against_grid_key,
    drawn_keys,
    grid_axes,
    has_own_lines,
    rates_figure,
)
from .sweep_tables import (
    SHARED_DRAWS,
    best_points,
    causes_grid,
    failed_grid,
    interruption,
    points_grid,
    rates_grid,
    worst_grid,
)
from .wording import (
    FEW_RUNS,
    alike,
    elided,
    scenarios_text,
    sentences,
    statuses_text,
    too_often,
)

FILES = (
    f"The numbers are in {SUMMARY}, and every run is in {RESULTS} and {JOURNAL}. {STUDY} records "
    "what was asked."
)

_MOST_POINTS = 300
_MOST_FAILED = 50
_MOST_CAUSES = 20
_MOST_GRID_FIGURES = MOST_KEYS // 2
_RERUN = "To run a row alone, with its own report, give the study and any --set as for the sweep:"


def sweep_page(summary: SweepSummary, rows: Collection[Row]) -> Page:
    finished = any(row.status == "finished" for row in rows)
    later = len(rows) - summary.runs
    return Page(
        kind="Sweep",
        title=summary.name,
        subtitle=_design(summary),
        warning=interruption(summary) or (None if finished else "No run finished its journey."),
        caution=f"The means and rates leave out {counted(later, 'later run')}." if later else None,
        scores=_scores(summary, rows),
        sections=[
            _limits(summary),
            *([_distributions(summary, rows), *_trends(summary, rows)] if finished else []),
            *([_points(summary)] if summary.points else []),
            *_worst(summary, rows),
            *causes_sections(rows),
            *_failed(summary, rows),
        ],
        files=FILES,
    )


def causes_sections(rows: Collection[Row]) -> Iterator[PageSection]:
    if groups := failures(rows):
        note = sentences(
            "Why runs did not finish. Causes that differ only in their numbers count as one.",
            f"These are the commonest {_MOST_CAUSES} of {len(groups):,}."
            * (len(groups) > _MOST_CAUSES),
        )
        yield PageSection("Causes of failure", note, table=causes_grid(groups[:_MOST_CAUSES]))


def _design(summary: SweepSummary) -> str:
    parts = [f"{counted(summary.planned_runs, 'run')} of {scenarios_text(summary)}"]
    if summary.grid_keys:
        parts.append(f"on a grid of {counted(len(summary.grid_keys), 'key')}")
    if summary.drawn_keys:
        parts.append(f"with {counted(len(summary.drawn_keys), 'key')} drawn at random")
    return ", ".join(parts)


def _scores(summary: SweepSummary, rows: Collection[Row]) -> list[Score]:
    rates = summary.overall.rates
    failed = summary.runs - summary.statuses.get("finished", 0)
    broken = sum(map(too_often, rates))
    return [
        Score("Runs", number(summary.runs), statuses_text(summary), alert=failed > 0),
        Score(
            "Runs that break a limit",
            number(len(breaking(rows, rates))),
            f"{broken} of {counted(len(rates), 'limit')} broken more often than allowed",
            alert=broken > 0,
        ),
        *(_mean(name, summary.overall.means[name]) for name in summary.objectives),
    ]


def _mean(name: str, mean: Mean) -> Score:
    text = alike([mean.value, mean.high - mean.value])
    interval = f"; interval {text(mean.low)} to {text(mean.high)}" * isfinite(mean.low)
    return Score(name, text(mean.value), f"mean{interval}")


def _limits(summary: SweepSummary) -> PageSection:
    note = sentences(
        "A dot is the share of runs that broke a limit, and its line spans the true rates that "
        "could have given that share. A limit on a score counts only the finished runs.",
        FEW_RUNS,
        SHARED_DRAWS * (len(summary.points) > 1),
    )
    return PageSection("Limits", note, rates_figure({"Rate": summary.overall}), rates_grid(summary))


def _distributions(summary: SweepSummary, rows: Collection[Row]) -> PageSection:
    scores = scores_of(summary, rows)
    varying = {name: values for name, values in scores.items() if varies(values)}
    fixed = ", ".join(f"{name} is {x[0]:g}" for name, x in scores.items() if name not in varying)
    note = sentences(
        "A bar counts the finished runs with that score. An arrow points to a limit that is far "
        "from them all." * bool(varying),
        fixed and f"In every finished run, {fixed}.",
    )
    figure = distributions(varying, summary.overall.rates) if varying else None
    return PageSection("Distributions", note, figure)


def _trends(summary: SweepSummary, rows: Collection[Row]) -> Iterator[PageSection]:
    if not summary.objectives:
        return
    axes = grid_axes(summary)
    for i, axis in enumerate(axes[:_MOST_GRID_FIGURES]):
        note = _grid_note(summary, axis, len(axes), first=i == 0)
        yield PageSection(
            f"By {elided(axis.name, 60)}", note, against_grid_key(summary, rows, axis)
        )
    if keys := drawn_keys(summary):
        figure, most = against_drawn_keys(summary, rows)
        note = sentences(
            "Each mark is a finished run, and a slope shows a key that matters. Where there "
            "are enough draws, black dots are means of neighbouring runs, with their intervals.",
            f"A panel shows {most} runs picked at random; the means use them all."
            * (summary.statuses.get("finished", 0) > most),
            left_out(len(summary.objectives), len(keys)),
        )
        yield PageSection("By drawn key", note, figure)


def _grid_note(summary: SweepSummary, axis: InputAxis, axes: int, *, first: bool) -> str:
    reading = (
        "On the left is the mean of the finished runs at each value, with its interval over the "
        "draws. On the right each run is set against its twin at the leftmost value, which takes "
        "out what the draws share: a change is within the noise if its interval covers zero."
    )
    return sentences(
        reading if first else "The mean, and the change from the leftmost value, as above.",
        "Both are averaged over the grid’s other keys." * (not has_own_lines(summary, axis)),
        "The axis is logarithmic." * axis.log,
        f"Of {len(axis.values):,} values, at most {MOST_VALUES} are drawn, at even steps."
        * (len(axis.values) > MOST_VALUES),
        f"Only the first {_MOST_GRID_FIGURES} of the grid’s {axes} keys have a figure."
        * (first and axes > _MOST_GRID_FIGURES),
        left_out(len(summary.objectives)),
    )


def _points(summary: SweepSummary) -> PageSection:
    points, capped = best_points(summary, _MOST_POINTS)
    note = sentences(
        "The means at each point, and how often it breaks each limit that is ever broken, with "
        "their intervals. A red point breaks one more often than allowed.",
        capped and f"{capped} {SUMMARY} has them all.",
    )
    return PageSection("The grid", note, table=points_grid(summary, points))


def _worst(summary: SweepSummary, rows: Collection[Row]) -> Iterator[PageSection]:
    if (table := worst_grid(summary, rows)).rows:
        note = "The finished runs that break each limit furthest, and the worst in each objective."
        command = _rerun(table.rows[0].cells[0])
        yield PageSection("Worst runs", sentences(note, _RERUN), table=table, command=command)


def _failed(summary: SweepSummary, rows: Collection[Row]) -> Iterator[PageSection]:
    if (table := failed_grid(summary, rows, _MOST_FAILED)).rows:
        count = sum(row.status != "finished" for row in rows)
        note = sentences(
            "These count towards no mean.",
            f"Of {count:,}, {_MOST_FAILED} are shown; {RESULTS} has them all."
            * (count > _MOST_FAILED),
            _RERUN,
        )
        yield PageSection("Failed runs", note, table=table, command=_rerun(table.rows[0].cells[0]))


def _rerun(row: str) -> str:
    return f"hydrail sweep STUDY --row {row}"
