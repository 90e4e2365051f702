"""A sweep's tables, worded once for the terminal and the report."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import nlargest
from itertools import chain, islice, zip_longest
from math import inf, isnan

from ...report.parts.html import PageRow, PageTable
from ...report.parts.wording import NO_VALUE, number
from ..results import records
from ..results.records import Group, SweepSummary
from .rows import SIGNS, excess, failures, scored
from .wording import (
    alike,
    count_text,
    elided,
    interval_text,
    mean_texts,
    percent,
    rate_text,
    too_often,
    value_text,
)

SHARED_DRAWS = (
    "The grid’s points share their draws, so intervals over the whole sweep are narrower than "
    "they should be; those of single points are not."
)

_WORST = 3
_LONGEST_CAUSE = 400
_LONGEST_KEY = 60


def interruption(summary: SweepSummary) -> str | None:
    if summary.runs >= summary.planned_runs:
        return None
    done = f"{summary.runs:,} of {summary.planned_runs:,} runs"
    return f"Interrupted after {done}. The same command resumes the sweep."


def rates_grid(summary: SweepSummary) -> PageTable:
    rows = [
        PageRow(
            (x.limit, count_text(x), percent(x.rate), interval_text(x), percent(x.allowed)),
            alert=too_often(x),
        )
        for x in summary.overall.rates
    ]
    return PageTable(("Limit", "Broken", "Rate", "Interval", "Allowed"), rows)


def best_points(summary: SweepSummary, most: int) -> tuple[list[Group], str]:
    """The points that a table has room for, and what to say if those are not all."""
    if len(summary.points) <= most:
        return list(summary.points), ""
    objective, direction = next(iter(summary.objectives.items()), ("", "min"))

    def rank(point: Group) -> tuple[bool, float]:
        cost = SIGNS[direction] * point.means[objective].value if objective else 0.0
        return any(map(too_often, point.rates)), inf if isnan(cost) else cost

    order = "those that keep the limits first" + (f", then by {objective}" if objective else "")
    note = f"These are the best {most} of {len(summary.points):,} points: {order}."
    return sorted(summary.points, key=rank)[:most], note


def points_grid(
    summary: SweepSummary, points: Sequence[Group], *, brief: bool = False
) -> PageTable:
    """A column for each limit that is ever broken; if brief, one for them all."""
    columns = [
        (elided(key, _LONGEST_KEY), [value_text(x.inputs[key]) for x in points])
        for key in summary.grid_keys
    ]
    columns.append(("Runs", [number(x.runs) for x in points]))
    columns += [(name, mean_texts(x.means[name] for x in points)) for name in summary.objectives]
    if brief:
        columns.append(("Runs that break", [_broken(x) for x in points]))
    else:
        columns += [
            (f"Breaks: {limit.limit}", [rate_text(x.rates[i]) for x in points])
            for i, limit in enumerate(summary.overall.rates)
            if limit.violations
        ]
    rows = [
        PageRow([cells[i] for _, cells in columns], alert=any(map(too_often, point.rates)))
        for i, point in enumerate(points)
    ]
    return PageTable([heading for heading, _ in columns], rows, dense=True)


def worst_grid(summary: SweepSummary, rows: Collection[records.Row]) -> PageTable:
    lines = []
    for why, score, worst, alert in _worst(summary, rows):
        text = alike(x.scores[score] for x in worst)
        lines += [
            PageRow((str(x.row), why, text(x.scores[score]), *_inputs(summary, x)), alert=alert)
            for x in worst
        ]
    return PageTable(("Row", "Worst in", "Score", *_input_names(summary)), lines, {1}, dense=True)


def failed_grid(summary: SweepSummary, rows: Collection[records.Row], most: int) -> PageTable:
    """The causes take turns, so that a common one does not crowd out the rest."""
    in_turn = filter(None, chain.from_iterable(zip_longest(*failures(rows))))
    lines = [
        PageRow((str(x.row), x.status, _cause(x, _LONGEST_CAUSE), *_inputs(summary, x)))
        for x in sorted(islice(in_turn, most), key=lambda x: x.row)
    ]
    return PageTable(("Row", "Status", "Cause", *_input_names(summary)), lines, {2}, dense=True)


def causes_grid(groups: Sequence[Sequence[records.Row]], length: int = _LONGEST_CAUSE) -> PageTable:
    lines = [
        PageRow((x[0].status, number(len(x)), str(x[0].row), _cause(x[0], length))) for x in groups
    ]
    return PageTable(("Status", "Runs", "First row", "Its cause"), lines, {3}, dense=True)


def _worst(
    summary: SweepSummary, rows: Collection[records.Row]
) -> Iterator[tuple[str, str, list[records.Row], bool]]:
    for limit in summary.overall.rates:
        if limit.score and limit.violations:
            broken = ((far, row) for row in rows if (far := excess(row, limit)))
            yield limit.limit, limit.score, _greatest(broken), True
    for name, way in summary.objectives.items():
        costs = ((SIGNS[way] * row.scores[name], row) for row in scored(rows, name))
        yield name, name, _greatest(costs), False


def _greatest(ranked: Iterable[tuple[float, records.Row]]) -> list[records.Row]:
    return [row for _, row in nlargest(_WORST, ranked, key=lambda pair: pair[0])]


def _broken(point: Group) -> str:
    counts = (f"{x.score or 'unfinished'} {x.violations:,}" for x in point.rates if x.violations)
    return ", ".join(counts) or "none"


def _cause(row: records.Row, length: int) -> str:
    return elided(row.cause or NO_VALUE, length)


def _input_names(summary: SweepSummary) -> list[str]:
    scenario = ["Scenario"] * (len(summary.scenarios) > 1)
    return scenario + [elided(x, _LONGEST_KEY) for x in summary.grid_keys + summary.drawn_keys]


def _inputs(summary: SweepSummary, row: records.Row) -> list[str]:
    scenario = [row.scenario] * (len(summary.scenarios) > 1)
    values = scenario + [row.inputs.get(key) for key in summary.grid_keys + summary.drawn_keys]
    return [value_text(value) for value in values]
