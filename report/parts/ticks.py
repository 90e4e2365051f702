"""Draws all the ticks of an axis with one matplotlib `Tick`.

A `Tick` is five artists, and making one for each value takes half the time of a report's figures.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

_ROUNDING = 1e-10


def freeze_ticks(figure: Figure) -> None:
    """For a finished figure. An axis that is logarithmic, or has a power of ten, is left alone."""
    for panel in figure.axes:
        for axis in panel.xaxis, panel.yaxis:
            if panel.axison and axis.get_visible() and axis.get_scale() == "linear":
                ticks = _Ticks(axis)
                if not axis.get_major_formatter().get_offset():
                    axis.set_visible(False)
                    panel.add_artist(ticks)


class _Ticks(Artist):
    """In place of an axis at the bottom or the left. Every tick has the style of the first."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self.set_zorder(axis.get_zorder())
        self._axis, self._is_x = axis, isinstance(axis, XAxis)
        (self._tick,) = axis.get_major_ticks(1)
        places = list(axis.get_majorticklocs())
        texts = zip(places, axis.get_major_formatter().format_ticks(places), strict=True)
        low, high = sorted(axis.get_view_interval())
        slack = _ROUNDING * (high - low)
        self._texts = {place: text for place, text in texts if low - slack <= place <= high + slack}

    def draw(self, renderer: RendererBase) -> None:
        for line, across in (self._tick.gridline, [0, 1]), (self._tick.tick1line, [0]):
            along = np.repeat(list(self._texts), len(across) + 1)
            points = along, np.resize([*across, np.nan], len(along))  # NaN lifts the pen
            line.set_data(*(points if self._is_x else points[::-1]))
            line.draw(renderer)
        self._draw_texts(renderer)

    def _draw_texts(self, renderer: RendererBase) -> None:
        """The axis's label goes beyond those of the ticks, unless it has a place of its own."""
        label, panel, tick_label = self._axis.label, self._axis.axes, self._tick.label1
        floats = label.get_text() and label.get_transform() is not panel.transAxes
        boxes = [panel.bbox]
        for place, text in self._texts.items():
            (tick_label.set_x if self._is_x else tick_label.set_y)(place)
            tick_label.set_text(text)
            tick_label.draw(renderer)
            if floats and tick_label.get_visible():
                boxes.append(tick_label.get_window_extent(renderer))
        if floats:
            pad = renderer.points_to_pixels(self._axis.labelpad)
            left, bottom = np.subtract(Bbox.union(boxes).min, pad)
            label.set(**{"y": bottom} if self._is_x else {"x": left})
        label.draw(renderer)
