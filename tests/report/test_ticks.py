"""Frozen ticks against matplotlib's own."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from hydrail.report.parts.style import house_style, stack
from hydrail.report.parts.ticks import freeze_ticks

CHANGES = {
    "plain": lambda panel: None,
    "inverted": lambda panel: panel.invert_yaxis(),
    "no ticks": lambda panel: panel.set_yticks([]),
    "slanted names": lambda panel: panel.set_xticks([1, 3], ["one", "three"], rotation=30),
    "logarithmic": lambda panel: panel.set_yscale("log"),
    "a power of ten": lambda panel: panel.set_ylim(0, 5e8),
}


def pixels(change, frozen):
    with house_style():
        figure = Figure(dpi=50)
        for panel in stack(figure, [1.0, 1.0]):
            panel.plot([1, 2, 3], [3, 1, 20])
        panel.set(xlabel="Across", ylabel="Up")
        change(panel)
        if frozen:
            freeze_ticks(figure)
        (canvas := FigureCanvasAgg(figure)).draw()
    return np.array(canvas.buffer_rgba())


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_figure_looks_the_same_with_frozen_ticks(change):
    assert np.array_equal(pixels(change, frozen=True), pixels(change, frozen=False))
