"""Small panels in rows, and marks whose number does not grow with the study."""

import json
from collections.abc import Iterable, Sequence
from math import ceil, log10
from random import Random
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from ...report.parts.style import GREY, WIDTH_IN
from ..results.records import Mean
from .wording import elided, value_text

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


_LETTERS_PER_IN = 12
_LABELS_PER_IN = 4
_SHORT_LABELS = 26
"""Categories whose labels need more letters than this are slanted."""
_SLANTED_LETTERS = 16
_MOST_TICKS = 12
# The greatest value over the least, below which a logarithmic axis shows nothing new.
_LOG_RATIO = 5


class InputAxis:
    def __init__(self, name: str, values: Iterable[Any], *, log: bool | None = None) -> None:
        """With no `log`, the axis is logarithmic if that spreads the values more evenly."""
        self.name = name
        self.values = list({identity(value): value for value in values}.values())
        self.numeric = all(type(value) in (int, float) for value in self.values)
        if self.numeric:
            self.values.sort()
        self._places = {identity(value): i for i, value in enumerate(self.values)}
        self.log = self._spans_a_ratio() and (self._is_geometric() if log is None else log)

    @property
    def slanted(self) -> bool:
        if self.numeric:
            return False
        longest = max(len(value_text(value)) for value in self.values)
        return len(self.values) * (longest + 1) > _SHORT_LABELS

    def place(self, value: Any) -> float:
        return float(value if self.numeric else self._places[identity(value)])

    def nudged(self, value: Any, share: float) -> float:
        """Aside by a share of a category's room, so that marks do not hide each other."""
        return self.place(value) + (0 if self.numeric else share)

    def finish(self, panel: Axes) -> None:
        letters = int(_LETTERS_PER_IN * width_in(panel))
        panel.set_xlabel(elided(self.name, letters + 6))
        if not self.numeric:
            self._name_categories(panel, letters)
            return
        if self.log:
            decades = log10(self.values[-1] / self.values[0])
            panel.set_xscale("log")
            subs = (1, 2, 5) if decades < 0.7 * width_in(panel) else (1,)
            panel.xaxis.set_major_locator(LogLocator(subs=subs, numticks=6))
            panel.xaxis.set_minor_locator(NullLocator())
            panel.xaxis.set_major_formatter("{x:,g}")  # and not mathtext, which is turned off
        if 1 < len(self.values) <= _MOST_TICKS:
            labels = [value_text(value) for value in self.values]
            if np.diff(self._shares(self.log)).min() * letters > max(map(len, labels)) + 1:
                panel.set_xticks(self.values, labels)

    def _name_categories(self, panel: Axes, letters: int) -> None:
        count = len(self.values)
        places = range(0, count, ceil(count / (_LABELS_PER_IN * width_in(panel))))
        labels = [value_text(self.values[i]) for i in places]
        if self.slanted and count * (max(map(len, labels)) + 1) > letters:
            labels = [elided(label, _SLANTED_LETTERS) for label in labels]
            panel.set_xticks(places, labels, rotation=30, ha="right", rotation_mode="anchor")
        else:
            panel.set_xticks(places, labels)
        panel.set_xlim(-0.5, count - 0.5)

    def _spans_a_ratio(self) -> bool:
        if not self.numeric or not self.values:
            return False
        return bool(0 < _LOG_RATIO * self.values[0] <= self.values[-1])

    def _is_geometric(self) -> bool:
        even = np.linspace(0, 1, len(self.values))
        on_log, on_linear = (np.abs(self._shares(log) - even).sum() for log in (True, False))
        return bool(on_log < 0.8 * on_linear)

    def _shares(self, log: bool) -> Any:
        """How far along the axis each value is."""
        places = np.array(self.values, dtype=float)
        places = np.log(places) if log else places
        return (places - places[0]) / ((places[-1] - places[0]) or 1)


def identity(value: Any) -> Any:
    """A value may be a list or a table, which cannot be a key as it is."""
    return value if type(value) in (int, float) else json.dumps(value, sort_keys=True)
