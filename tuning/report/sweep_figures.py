"""A sweep's objectives against its inputs, and how often each limit is broken."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from math import ceil, sqrt
from random import Random
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...report.parts.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, stack
from ..results.records import Group, Row, SweepSummary
from .plotting import (
    MOST_KEYS,
    MOST_OBJECTIVES,
    InputAxis,
    dots_for,
    draw_means,
    identity,
    leave_blank,
    small_panels,
    thinned,
    with_legend,
)
from .rows import breaking, changes, level, scored
from .wording import elided, value_text

MOST_VALUES = 60
"""Of one grid key, in its figure."""

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, GREY)
_SCENARIO = "Scenario"
_MOST_BINS = 10
_FEWEST_TO_BIN = 24


def grid_axes(summary: SweepSummary) -> list[InputAxis]:
    """Those that have more than one value."""
    axes = [InputAxis(key, (x.inputs[key] for x in summary.points)) for key in summary.grid_keys]
    return [axis for axis in axes if len(axis.values) > 1]


def has_own_lines(summary: SweepSummary, axis: InputAxis) -> bool:
    """Whether the other keys have so few points that each can have a colour."""
    others = [key for key in summary.grid_keys if key != axis.name]
    return len({repr([x.inputs[key] for key in others]) for x in summary.points}) <= len(_COLOURS)


def against_grid_key(summary: SweepSummary, rows: Collection[Row], axis: InputAxis) -> Figure:
    """For each objective, its mean, and beside that its paired change."""
    objectives = list(summary.objectives)[:MOST_OBJECTIVES]
    others = [each.name for each in grid_axes(summary) if each.name != axis.name]
    lines = _lines(rows, axis, others if has_own_lines(summary, axis) else [])
    values = axis.values[:: ceil(len(axis.values) / MOST_VALUES)]
    figure, panels = small_panels(
        2 * len(objectives), across=2, legend_lines=ceil(len(lines) / 2), slanted=axis.slanted
    )
    for name, means, paired in zip(objectives, panels[::2], panels[1::2], strict=True):
        for i, (label, by_value) in enumerate(lines):
            groups = [scored(by_value[identity(value)], name) for value in values]
            aside = 0.08 * (i - (len(lines) - 1) / 2)
            places = [axis.nudged(value, aside) for value in values]
            series = [level(x, name) for x in groups], changes(groups, name, others)
            for panel, points in zip((means, paired), series, strict=True):
                draw_means(panel, places, points, _COLOURS[i], label, joined=axis.numeric)
        paired.axhline(0, color=INK, linewidth=0.7, ls="--")
        means.set_ylabel(name)
        paired.set_ylabel("Change on the same draws")
        axis.finish(means)
        axis.finish(paired)
    return with_legend(figure, across=2)


def drawn_keys(summary: SweepSummary) -> list[str]:
    return [_SCENARIO] * (len(summary.scenarios) > 1) + list(summary.drawn_keys)


def against_drawn_keys(summary: SweepSummary, rows: Collection[Row]) -> tuple[Figure, int]:
    """Also how many runs a panel has room for."""
    keys = drawn_keys(summary)[:MOST_KEYS]
    axes = [InputAxis(key, (_input(row, key) for row in rows)) for key in keys]
    pairs = list(product(list(summary.objectives)[:MOST_OBJECTIVES], axes))
    figure, panels = small_panels(
        len(pairs),
        across=2 if len(keys) in (2, 4) else 3,
        slanted=any(axis.slanted for axis in axes),
    )
    broken, most = breaking(rows, summary.overall.rates), dots_for(len(pairs))
    for panel, (name, axis) in zip(panels, pairs, strict=True):
        if finished := scored(rows, name):
            _dots(panel, thinned(finished, most), axis, name, broken)
            _trend(panel, finished, axis, name)
        else:
            leave_blank(panel, "No run has this score")
        panel.set_ylabel(name)
        axis.finish(panel)
    return with_legend(figure), most


def _lines(
    rows: Collection[Row], axis: InputAxis, others: Sequence[str]
) -> list[tuple[str | None, dict[Any, list[Row]]]]:
    """For each point of the other keys, its label, and its rows by their value on the axis."""
    lines: dict[str, tuple[str | None, dict[Any, list[Row]]]] = {}
    for row in rows:
        if (point := repr([row.inputs[key] for key in others])) not in lines:
            label = ", ".join(f"{key} = {value_text(row.inputs[key])}" for key in others)
            lines[point] = elided(label, 64) or None, defaultdict(list)
        lines[point][1][identity(row.inputs[axis.name])].append(row)
    return list(lines.values())[: len(_COLOURS)]


def _input(row: Row, key: str) -> Any:
    return row.scenario if key == _SCENARIO else row.inputs[key]


def _dots(panel: Axes, rows: Sequence[Row], axis: InputAxis, name: str, broken: set[int]) -> None:
    scatter = Random(0)
    kinds = (False, SKY, "o", "Keeps every limit"), (True, RED, "x", "Breaks a limit")
    for breaks, colour, marker, label in kinds:
        if some := [row for row in rows if (row.row in broken) == breaks]:
            places = [axis.nudged(_input(x, axis.name), scatter.uniform(-0.3, 0.3)) for x in some]
            scores = [row.scores[name] for row in some]
            panel.plot(places, scores, marker, color=colour, ms=3, mew=0.8, label=label)


def _trend(panel: Axes, rows: Sequence[Row], axis: InputAxis, name: str) -> None:
    """The mean at each value if there are few, and else in bins of about as many draws each."""
    by_place = defaultdict(list)
    for row in rows:
        by_place[axis.place(_input(row, axis.name))].append(row)
    places = sorted(by_place)
    if not axis.numeric or (len(places) <= _MOST_BINS and type(axis.values[0]) is int):
        size = 1
    elif len(places) >= _FEWEST_TO_BIN or type(axis.values[0]) is int:
        size = ceil(len(places) / min(round(sqrt(len(places) / 2)), _MOST_BINS))
    else:
        return
    bins = [places[start : start + size] for start in range(0, len(places), size)]
    means = [level((row for place in x for row in by_place[place]), name) for x in bins]
    draw_means(panel, [median(x) for x in bins], means, INK, "Mean", joined=axis.numeric)


_GROUP_COLOURS = {"Default": GREY, "Start": ORANGE}
_LETTER_IN = 0.075
_APART = 0.24


def rates_figure(groups: Mapping[str, Group]) -> Figure:
    """The groups go by their names in the legend, and have the same limits."""
    limits, figure = next(iter(groups.values())).rates, Figure()
    left_in = 0.4 + _LETTER_IN * max(len(x.limit) for x in limits)
    (panel,) = stack(figure, [len(limits) * (0.17 + 0.12 * len(groups))], left_in=left_in)
    for i, (name, group) in enumerate(groups.items()):
        colour, aside = _GROUP_COLOURS.get(name, BLUE), _APART * (i - (len(groups) - 1) / 2)
        known = {place + aside: x for place, x in enumerate(group.rates) if x.runs}
        places, rates = list(known), known.values()
        panel.hlines(places, [x.low for x in rates], [x.high for x in rates], color=colour)
        panel.plot([x.rate for x in rates], places, "o", color=colour, ms=5, label=name, zorder=3)
    allowed = [x.allowed for x in limits]
    panel.plot(allowed, range(len(limits)), "|", color=INK, ms=16, mew=1.2, label="Allowed")
    panel.set_yticks(range(len(limits)), [x.limit for x in limits], color=INK)
    panel.set(ylim=(len(limits) - 0.5, -0.5), xlabel="Runs that break the limit")
    if not any(x.runs for x in limits):
        panel.set_xlim(-0.05, 1.05)
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    panel.grid(False, axis="y")
    panel.grid(True, axis="x")
    return with_legend(figure)
