"""A search's trials, the settings that matter, and the winner against the defaults."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, product
from math import inf, isfinite
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...report.parts.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, stack
from ..results.records import Change, Row, Trial, TuningSummary
from .plotting import (
    MOST_KEYS,
    MOST_OBJECTIVES,
    InputAxis,
    dots_for,
    leave_blank,
    small_panels,
    thinned,
    with_legend,
)
from .rows import SIGNS, has_score
from .tuning_tables import setting_keys
from .wording import elided, setting_name

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE)
_LETTER_IN = 0.08


def importances(summary: TuningSummary) -> Figure:
    shares = dict(list(summary.importances.items())[:MOST_OBJECTIVES])
    keys = list(dict.fromkeys(key for each in shares.values() for key in each))
    keys.sort(key=lambda key: -sum(each.get(key, 0) for each in shares.values()))
    labels, figure = [elided(setting_name(key), 44) for key in keys], Figure()
    height_in = len(keys) * (0.14 + 0.15 * len(shares))
    (panel,) = stack(figure, [height_in], left_in=0.4 + _LETTER_IN * max(map(len, labels)))
    thickness = 0.72 / len(shares)
    for i, (name, each) in enumerate(shares.items()):
        places = np.arange(len(keys)) + thickness * (i - (len(shares) - 1) / 2)
        lengths = [each.get(key, 0) for key in keys]
        bars = panel.barh(places, lengths, thickness, color=_COLOURS[i], label=name)
        panel.bar_label(bars, fmt="{:.0%}", padding=3, fontsize=8.5)
    panel.set_yticks(range(len(keys)), labels, color=INK)
    panel.set(ylim=(len(keys) - 0.5, -0.5), xlabel="Share of importance")
    panel.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    panel.grid(False, axis="y")
    return with_legend(figure)


def differences(summary: TuningSummary, rows: Mapping[int, Row]) -> Figure:
    changes = summary.changes[:MOST_OBJECTIVES]
    figure, panels = small_panels(len(changes), height_in=2.2, legend_lines=1.5)
    defaults, tuned = ([rows[i] for i in summary.contenders[x].rows] for x in ("defaults", "tuned"))
    for panel, change in zip(panels, changes, strict=True):
        name = change.objective
        pairs = [
            (theirs.scores[name], ours.scores[name] - theirs.scores[name])
            for theirs, ours in zip(defaults, tuned, strict=True)
            if has_score(theirs, name) and has_score(ours, name)
        ]
        if pairs:
            dots = np.transpose(thinned(pairs, dots_for(len(panels))))
            panel.plot(*dots, "o", color=BLUE, ms=4, label="One journey")
            _mean_difference(panel, change)
        else:
            leave_blank(panel, "No journey that both finished")
        better = "Below" if summary.objectives[name] == "min" else "Above"
        panel.set(xlabel=f"Default’s {name}", ylabel="Tuned less default")
        panel.set_title(f"{better} zero is better", loc="left", fontsize=9, color=GREY, pad=3)
    return with_legend(figure)


def _mean_difference(panel: Axes, change: Change) -> None:
    mean = change.difference
    panel.axhline(0, color=INK, linewidth=0.8, ls="--", label="No change")
    panel.axhline(mean.value, color=ORANGE, label="Mean")
    if isfinite(mean.low):
        panel.axhspan(mean.low, mean.high, color=ORANGE, alpha=0.2, lw=0, label="Its interval")


_MARKS: dict[str, dict[str, Any]] = {
    "Stopped early": {"marker": "o", "mfc": "none", "color": GREY, "ms": 4.5},
    "Breaks a limit": {"marker": "x", "color": RED, "ms": 5},
    "Complete": {"marker": "o", "color": BLUE, "ms": 4.5},
    "On the front": {"marker": "D", "color": GREEN, "ms": 4.5},
}
_START: dict[str, Any] = {"marker": "s", "mfc": "none", "color": INK, "ms": 11}
_WINNER: dict[str, Any] = {"marker": "o", "mfc": "none", "color": ORANGE, "ms": 13, "mew": 2}
_ARROWS = {(0, 1): "^", (0, -1): "v", (1, 0): ">", (-1, 0): "<"}
_FEWEST_FOR_FENCES = 8
# Tukey's outer fences, in interquartile ranges.
_FAR_OUT = 3
# Trials are fewer than runs, and three figures may show them.
_SHARE_OF_DOTS = 2


class _Coordinate(NamedTuple):
    of: Callable[[Trial], float]
    least: float = -inf
    most: float = inf
    """A trial beyond these is drawn at the edge."""


def progress(summary: TuningSummary) -> Figure:
    names = _objectives(summary)
    figure, panels = small_panels(len(names), across=1, height_in=2.4 if len(names) == 1 else 1.6)
    for panel, name in zip(panels, names, strict=True):
        if best := best_so_far(summary, name):
            numbers, values = [*best, len(summary.trials) - 1], list(best.values())
            steps = [*values, values[-1]]
            panel.step(numbers, steps, where="post", color=BLUE, lw=1, label="Best so far")
        by_number = _Coordinate(lambda trial: trial.number)
        _trials(panel, summary, by_number, _objective(summary, name), len(panels))
        panel.set(xlabel="Trial", ylabel=name)
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return with_legend(figure, across=8)


def best_so_far(summary: TuningSummary, name: str) -> dict[int, float]:
    """By number, the trials that set a record. Only complete ones that keep every limit count."""
    sign, best, records = SIGNS[summary.objectives[name]], inf, {}
    for trial in summary.trials:
        if not (trial.stopped or trial.broken) and sign * trial.values[name] < best:
            best, records[trial.number] = sign * trial.values[name], trial.values[name]
    return records


def front(summary: TuningSummary) -> Figure:
    pairs = list(combinations(_objectives(summary), 2))
    figure, panels = small_panels(len(pairs), height_in=3.6 if len(pairs) == 1 else 2.7)
    for panel, (across, up) in zip(panels, pairs, strict=True):
        if len(pairs) == 1:
            line = sorted((x.values[across], x.values[up]) for x in summary.trials if x.on_front)
            panel.plot(*np.reshape(line, (-1, 2)).T, color=GREEN, linewidth=0.8)
        _trials(panel, summary, _objective(summary, across), _objective(summary, up), len(pairs))
        panel.set(xlabel=_with_direction(summary, across), ylabel=_with_direction(summary, up))
        panel.grid(True, axis="x")
    return with_legend(figure, across=8)


def against_settings(summary: TuningSummary) -> Figure:
    axes = {
        key: InputAxis(
            setting_name(key),
            (x.settings[key] for x in summary.trials if key in x.settings),
            log=key in summary.log_scaled,
        )
        for key in setting_keys(summary)[:MOST_KEYS]
    }
    pairs = list(product(_objectives(summary), axes))
    figure, panels = small_panels(
        len(pairs),
        across=2 if len(axes) in (2, 4) else 3,
        slanted=any(axis.slanted for axis in axes.values()),
    )
    for panel, (name, key) in zip(panels, pairs, strict=True):
        _trials(panel, summary, _setting(key, axes[key]), _objective(summary, name), len(pairs))
        panel.set_ylabel(name)
        axes[key].finish(panel)
    return with_legend(figure, across=8)


def is_thinned(figure: Figure, summary: TuningSummary) -> bool:
    return len(summary.trials) > _most_dots(len(figure.axes))


def _most_dots(panels: int) -> int:
    return dots_for(panels) // _SHARE_OF_DOTS


def _objectives(summary: TuningSummary) -> list[str]:
    return list(summary.objectives)[:MOST_OBJECTIVES]


def _with_direction(summary: TuningSummary, name: str) -> str:
    return f"{name}, {summary.objectives[name]}imised"


def _setting(key: str, axis: InputAxis) -> _Coordinate:
    return _Coordinate(lambda x: axis.place(x.settings[key]) if key in x.settings else np.nan)


def _objective(summary: TuningSummary, name: str) -> _Coordinate:
    """A few bad trials would squeeze the good ones into a line, so they are left off the scale."""

    def of(trial: Trial) -> float:
        return trial.values[name]

    values = list(filter(isfinite, map(of, summary.trials)))
    if len(values) < _FEWEST_FOR_FENCES:
        return _Coordinate(of)
    low, high = np.percentile(values, [25, 75])
    reach = _FAR_OUT * (high - low) or inf
    marked = (x for x in summary.trials if x.on_front or x.number in (0, summary.winner))
    shown = [x for x in values if low - reach <= x <= high + reach]
    shown += [*filter(isfinite, map(of, marked)), *best_so_far(summary, name).values()]
    margin = 0.1 * (max(shown) - min(shown))
    return _Coordinate(of, min(shown) - margin, max(shown) + margin)


def _trials(
    panel: Axes, summary: TuningSummary, across: _Coordinate, up: _Coordinate, panels: int
) -> None:
    known = [x for x in summary.trials if isfinite(across.of(x)) and isfinite(up.of(x))]
    if not known:
        leave_blank(panel, "No trial has a value")
    by_mark = defaultdict(list)
    for trial in _picked(known, _most_dots(panels)):
        by_mark[_mark(summary, trial)].append(trial)
    for label, style in _MARKS.items():
        by_side = defaultdict(list)
        for trial in by_mark[label]:
            (x, beyond_x), (y, beyond_y) = _held(across, trial), _held(up, trial)
            by_side[0 if beyond_y else beyond_x, beyond_y].append((x, y))
        for side, points in by_side.items():
            changed = {"marker": _ARROWS[side], "ms": 6} if any(side) else {"label": label}
            panel.plot(*np.transpose(points), ls="", **style | changed)
    for number, label, style in (0, "Start", _START), (summary.winner, "Winner", _WINNER):
        for trial in (x for x in known if x.number == number):
            panel.plot(across.of(trial), up.of(trial), ls="", label=label, **style)
    panel.margins(0.04 if panels == 1 else 0.07, 0.09)


def _picked(trials: Sequence[Trial], most: int) -> Sequence[Trial]:
    """If there is no room for all, the front has up to half of it."""
    if len(trials) <= most:
        return trials
    best = thinned([x for x in trials if x.on_front], most // 2)
    return [*best, *thinned([x for x in trials if not x.on_front], most - len(best))]


def _held(coordinate: _Coordinate, trial: Trial) -> tuple[float, int]:
    """Its place on the scale, and the side on which it lies beyond that, if any."""
    value = coordinate.of(trial)
    place = min(max(value, coordinate.least), coordinate.most)
    return place, int(np.sign(value - place))


def _mark(summary: TuningSummary, trial: Trial) -> str:
    if trial.broken:
        return "Breaks a limit"
    if trial.stopped:
        return "Stopped early"
    return "On the front" if trial.on_front and len(summary.objectives) > 1 else "Complete"
