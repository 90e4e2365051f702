"""An input along a panel's x axis: linear, logarithmic, or a row of categories."""

import json
from collections.abc import Iterable
from math import ceil, log10
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

from .frames import width_in
from .wording import elided, value_text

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
