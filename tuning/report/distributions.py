"""A histogram of each score of a sweep, with its limits."""

from collections.abc import Collection, Mapping, Sequence
from math import sqrt

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...common.units import Floats
from ...report.parts.style import BLUE, GREY, INK, RED
from ..results.records import Rate, Row, SweepSummary
from .plotting import small_panels, with_legend
from .rows import scored

_FEWEST_BINS, _MOST_BINS = 8, 40
_ROUNDING = 1e-9
# A limit that is more than this many spreads from the runs would squeeze them into one bar.
_NEAR = 3


def scores_of(summary: SweepSummary, rows: Collection[Row]) -> dict[str, Floats]:
    """The objectives and the limited scores that any finished run has."""
    scores = {
        x: np.array([row.scores[x] for row in scored(rows, x)]) for x in summary.overall.means
    }
    return {name: values for name, values in scores.items() if len(values)}


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > _ROUNDING * np.abs(values).max())


def distributions(scores: Mapping[str, Floats], limits: Sequence[Rate]) -> Figure:
    figure, panels = small_panels(len(scores), height_in=1.6)
    by_score = {limit.score: limit for limit in limits}
    for panel, (name, values) in zip(panels, scores.items(), strict=True):
        limit, edges = by_score.get(name), _edges(values)
        least, most = (limit.least, limit.most) if limit else (None, None)
        kept = values == np.clip(values, least, most) if limit else np.isfinite(values)
        below = _bars(panel, values[kept], edges, np.zeros(len(edges) - 1), BLUE, "Runs")
        _bars(panel, values[~kept], edges, below, RED, "Runs that break the limit")
        for bound in least, most:
            if bound is not None:
                _limit(panel, bound, edges)
        panel.set(xlabel=name, ylabel="Runs", ylim=(0, 1.12 * panel.get_ylim()[1]))
        panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    return with_legend(figure)


def _edges(values: Floats) -> Floats:
    least, most = values.min(), values.max()
    if most - least <= _MOST_BINS and (values == values.round()).all():
        return np.arange(least - 0.5, most + 1)
    bins = min(max(round(2 * sqrt(len(values))), _FEWEST_BINS), _MOST_BINS)
    return np.linspace(float(least), float(most), bins + 1)


def _bars(
    panel: Axes, values: Floats, edges: Floats, below: Floats, colour: str, label: str
) -> Floats:
    """Each has an outline, so that one run in ten thousand still shows."""
    counts = np.histogram(values, edges)[0].astype(float)
    if (some := counts > 0).any():
        middles, width = (edges[:-1] + edges[1:])[some] / 2, 0.8 * (edges[1] - edges[0])
        panel.bar(middles, counts[some], width, below[some], fc=colour, ec=colour, label=label)
    panel.spines["bottom"].set_zorder(0)
    return counts


def _limit(panel: Axes, bound: float, edges: Floats) -> None:
    reach = _NEAR * (edges[-1] - edges[0])
    if edges[0] - reach <= bound <= edges[-1] + reach:
        panel.axvline(bound, color=INK, linewidth=1, ls="--", label="Limit")
        panel.update_datalim([(bound, 0)])
        panel.autoscale_view()
    elif bound > edges[-1]:
        panel.text(1, 1, f"limit {bound:g} →", transform=panel.transAxes, ha="right", color=GREY)
    else:
        panel.text(0.02, 1, f"← limit {bound:g}", transform=panel.transAxes, color=GREY)
