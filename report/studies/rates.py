"""How often each limit is broken, as a figure."""

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...simulation.batches import Group
from ..style import BLUE, GREY, INK, ORANGE, stack
from .frames import with_legend

_COLOURS = {"Default": GREY, "Start": ORANGE}
_LETTER_IN = 0.075
_APART = 0.24


def rates_figure(groups: Mapping[str, Group]) -> Figure:
    """The groups go by their names in the legend, and have the same limits."""
    limits, figure = next(iter(groups.values())).rates, Figure()
    left_in = 0.4 + _LETTER_IN * max(len(x.limit) for x in limits)
    (panel,) = stack(figure, [len(limits) * (0.17 + 0.12 * len(groups))], left_in=left_in)
    for i, (name, group) in enumerate(groups.items()):
        colour, aside = _COLOURS.get(name, BLUE), _APART * (i - (len(groups) - 1) / 2)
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
