"""Draws all the ticks of an axis with one matplotlib `Tick`.

A `Tick` is five artists, and making one for each value takes half the time of a report's figures.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

_ROUNDING = 1e-10


def freeze_ticks(figure: Figure) -> None:
    """For a finished figure. An axis that needs matplotlib's own layout is left as it is."""
    for panel in figure.axes:
        for axis in panel.xaxis, panel.yaxis:
            placed = not axis.label.get_text() or axis.label.get_transform() is panel.transAxes
            if panel.axison and axis.get_visible() and axis.get_scale() == "linear" and placed:
                ticks = _Ticks(axis)
                if not axis.get_major_formatter().get_offset():
                    axis.set_visible(False)
                    panel.add_artist(ticks)


class _Ticks(Artist):
    """Every tick has the style of the first."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.set_zorder(axis.get_zorder())
        self._axis = axis
        places = list(axis.get_majorticklocs())
        texts = axis.get_major_formatter().format_ticks(places)
        low, high = sorted(axis.get_view_interval())
        slack = _ROUNDING * (high - low)
        pairs = zip(places, texts, strict=True)
        self._texts = {place: text for place, text in pairs if low - slack <= place <= high + slack}

    def draw(self, renderer: RendererBase) -> None:
        (tick,), is_x = self._axis.get_major_ticks(1), isinstance(self._axis, XAxis)
        for line, across in (tick.gridline, [0, 1]), (tick.tick1line, [0]), (tick.tick2line, [1]):
            along = np.repeat(list(self._texts), len(across) + 1)
            points = along, np.resize([*across, np.nan], len(along))  # NaN lifts the pen
            line.set_data(*(points if is_x else points[::-1]))
            line.draw(renderer)
        for label in tick.label1, tick.label2:
            for place, text in self._texts.items():
                (label.set_x if is_x else label.set_y)(place)
                label.set_text(text)
                label.draw(renderer)
        self._axis.label.draw(renderer)
