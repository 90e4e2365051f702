"""Small panels in rows, and marks whose number does not grow with the study."""

from collections.abc import Sequence
from math import ceil
from random import Random
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...simulation.batches import Mean
from ..style import GREY, WIDTH_IN

Item = TypeVar("Item")

# A figure draws no more objectives or keys than these. The tables have them all.
MOST_OBJECTIVES = 4
MOST_KEYS = 12

_DOTS_IN_A_FIGURE = 2400
_DOTS_IN_A_PANEL = 500
_LEFT_IN, _RIGHT_IN, _GAP_IN = 1.0, 0.25, 0.95
_TOP_IN, _BELOW_IN, _SLANTED_IN, _LEGEND_LINE_IN = 0.15, 0.65, 0.7, 0.25
_MOST_ERROR_BARS = 30


def small_panels(
    count: int,
    *,
    across: int = 3,
    height_in: float = 1.9,
    legend_lines: float = 1,
    slanted: bool = False,
) -> tuple[Figure, list[Axes]]:
    """Fixed margins draw far faster than a layout engine. `slanted` leaves room for such ticks."""
    down = ceil(count / across)
    across = ceil(count / down)
    below_in, top_in = _BELOW_IN + _SLANTED_IN * slanted, _TOP_IN + _LEGEND_LINE_IN * legend_lines
    total_in = top_in + down * (height_in + below_in)
    width_in = (WIDTH_IN - _LEFT_IN - _RIGHT_IN + _GAP_IN) / across - _GAP_IN
    figure = Figure(figsize=(WIDTH_IN, total_in))
    panels = []
    for row, column in (divmod(i, across) for i in range(count)):
        left_in = _LEFT_IN + column * (width_in + _GAP_IN)
        bottom_in = total_in - top_in - height_in - row * (height_in + below_in)
        box = left_in / WIDTH_IN, bottom_in / total_in, width_in / WIDTH_IN, height_in / total_in
        panels.append(figure.add_axes(box))
        panels[-1].locator_params(axis="x", nbins=min(round(2 * width_in), 10))
        panels[-1].locator_params(axis="y", nbins=5)
    return figure, panels


def width_in(panel: Axes) -> float:
    return panel.get_position().width * WIDTH_IN


def with_legend(figure: Figure, across: int = 7) -> Figure:
    """One entry for each label in any panel."""
    handles: dict[str, Any] = {}
    for panel in figure.axes:
        handles |= zip(*reversed(panel.get_legend_handles_labels()), strict=True)
    if handles:
        figure.legend(handles.values(), handles, loc="upper right", ncols=across, borderaxespad=0)
    return figure


def dots_for(panels: int) -> int:
    return min(_DOTS_IN_A_PANEL, _DOTS_IN_A_FIGURE // panels)


def thinned(items: Sequence[Item], most: int) -> Sequence[Item]:
    """At random, since every nth row could be one point of the grid, but alike every time."""
    return items if len(items) <= most else Random(0).sample(items, most)


def draw_means(
    panel: Axes,
    places: Sequence[float],
    means: Sequence[Mean],
    colour: str,
    label: str | None = None,
    *,
    joined: bool,
) -> None:
    value, low, high = np.reshape([(x.value, x.low, x.high) for x in means], (-1, 3)).T
    if joined and len(places) > _MOST_ERROR_BARS:
        panel.fill_between(places, low, high, color=colour, alpha=0.2, linewidth=0)
        panel.plot(places, value, color=colour, label=label)
    else:
        panel.vlines(places, low, high, color=colour, linewidth=1.2, zorder=3)
        panel.plot(
            places, value, "o-" if joined else "o", color=colour, ms=4, label=label, zorder=3
        )


def leave_blank(panel: Axes, reason: str) -> None:
    panel.text(0.5, 0.5, reason, transform=panel.transAxes, ha="center", color=GREY)
    panel.set_yticks([])


def left_out(objectives: int, keys: int = 0) -> str:
    """What to say of a figure that has no room for them all."""
    counts = (objectives, MOST_OBJECTIVES, "objectives"), (keys, MOST_KEYS, "keys")
    cut = [f"{most} of {count} {noun}" for count, most, noun in counts if count > most]
    return f"Only the first {' and '.join(cut)} are drawn." if cut else ""
