"""The x axis of a journey, by distance or by time, with its stations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from ...common.units import KILO, Floats
from ...simulation.records.run import PlanRecord, RunRecord, Table
from .style import GREY, PALE, PANEL_WIDTH_IN
from .wording import shortened

Record = RunRecord | PlanRecord

MINUTE_S = 60.0

_BUCKETS = 1500
_NAME_PITCH_IN = 0.16
_NAME_LENGTH = 22
_LETTER_IN = 0.062


@dataclass(frozen=True, slots=True)
class Axis:
    label: str
    column: str
    unit: float
    end: float
    stations: Sequence[tuple[str, float]]
    start: float = 0.0

    def series(self, table: Table, values: Floats | str) -> tuple[Floats, Floats]:
        """The x and y of a line, from a column's name or from a value for each row."""
        ys = table[values] if isinstance(values, str) else values
        kept = _peaks(ys)
        return table[self.column][kept] / self.unit, ys[kept]

    def finish(self, panels: Sequence[Axes]) -> None:
        """Mark the stations in each panel, and label the lowest."""
        places = [place for _, place in self.stations]
        for panel in panels:
            across = panel.get_xaxis_transform()
            panel.vlines(places, 0, 1, transform=across, color=PALE, linewidth=0.7, zorder=0.6)
        panels[-1].set_xlim(self.start, self.end)
        panels[-1].set_xlabel(self.label)

    @property
    def names_height_in(self) -> float:
        longest = max(len(name) for name, _ in self.stations)
        return 0.25 + _LETTER_IN * min(longest, _NAME_LENGTH)

    def name_stations(self, panel: Axes) -> None:
        """Write above the panel as many names as fit, always with both ends."""
        pitch = (self.end - self.start) * _NAME_PITCH_IN / PANEL_WIDTH_IN
        *before, last = self.stations
        named = before[:1]
        for name, place in before[1:]:
            nudged = max(place, named[-1][1] + pitch)
            if nudged - place <= pitch / 3 and last[1] - nudged >= pitch:
                named.append((name, nudged))
        for name, place in (*named, last):
            panel.annotate(
                shortened(name, _NAME_LENGTH),
                (place, 1),
                xycoords=panel.get_xaxis_transform(),
                xytext=(0, 4),
                textcoords="offset points",
                annotation_clip=False,
                rotation=65,
                rotation_mode="anchor",
                va="center",
                fontsize=8,
                color=GREY,
            )


def by_distance(record: Record) -> Axis:
    route, start_m = record.scenario.route, record.scenario.initial.position_m
    stations = [(name, at_m / KILO) for name, at_m in route.stations if at_m >= start_m]
    return Axis(
        "Distance (km)", "position_m", KILO, route.length_m / KILO, stations, start_m / KILO
    )


def by_time(record: Record) -> Axis:
    if isinstance(record, RunRecord):
        arrivals = [(call.name, call.arrival_s) for call in record.calls]
    else:
        stations = record.scenario.route.stations
        arrivals = [(name, planned_arrival_s(record.trace, place)) for name, place in stations]
    reached = [(name, time_s / MINUTE_S) for name, time_s in arrivals if time_s is not None]
    end_s = float(np.nanmax(record.trace["time_s"], initial=1.0))
    return Axis("Time (min)", "time_s", MINUTE_S, end_s / MINUTE_S, reached)


def planned_arrival_s(plan: Table, position_m: float) -> float | None:
    times = _times_at(plan, position_m)
    return float(times[0]) if len(times) else None


def planned_departure_s(plan: Table, position_m: float) -> float | None:
    times = _times_at(plan, position_m)
    return float(times[-1]) if len(times) else None


def _times_at(plan: Table, position_m: float) -> Floats:
    # A stop is a node of the plan, but a stored plan has its positions rounded.
    return plan["time_s"][np.abs(plan["position_m"] - position_m) < 0.01]


def _peaks(values: Floats) -> slice | np.typing.NDArray[np.intp]:
    """Rows enough to draw a long line: the least and greatest of each short stretch."""
    size = len(values) // _BUCKETS
    if size < 4:
        return slice(None)
    starts = np.arange(0, len(values) - size + 1, size)
    buckets = values[: len(starts) * size].reshape(-1, size)
    tail = np.arange(buckets.size - 1, len(values))
    return np.unique(np.r_[0, starts + buckets.argmin(1), starts + buckets.argmax(1), tail])
