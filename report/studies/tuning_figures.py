"""What a search found: the settings that matter, and the winner against the defaults."""

from collections.abc import Mapping
from math import isfinite

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...simulation.batches import Change, Row, TuningSummary
from ..style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, stack
from .frames import MOST_OBJECTIVES, dots_for, leave_blank, small_panels, thinned, with_legend
from .runs import has_score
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
