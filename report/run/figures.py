"""The figures that follow the train along its journey."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...simulation.records.run import RunRecord, Table
from ..parts.axis import Axis, Record, by_distance
from ..parts.style import BLUE, INK, legend, stack
from .panels import Panel

# Near a stop, a few centimetres are worth a whole dwell, so times there do not compare.
_MOVING_KMH = 10.0


def draw(
    figure: Figure,
    record: Record,
    axis: Axis,
    heights_in: Mapping[Panel, float],
    *,
    named: bool = False,
    title_in: float = 0.0,
) -> Figure:
    """Stack the panels, each at its height. `named` writes the stations above the first."""
    top_in = title_in + (axis.names_height_in if named else 0.35)
    frames = stack(figure, list(heights_in.values()), top_in)
    for panel, frame in zip(heights_in, frames, strict=True):
        panel(frame, record, axis)
    axis.finish(frames)
    if named:
        axis.name_stations(frames[0])
    return figure


def plan_against_outcome(run: RunRecord, plan: Table) -> Figure:
    figure, axis = Figure(), by_distance(run)
    labels = {
        "speed_kmh": "Speed (km/h)",
        "soc": "State of charge",
        "battery_c": "Battery (°C)",
        "hydrogen_kg": "Hydrogen (kg)",
    }
    frames = stack(figure, [1.6, 1.1, 1.1, 1.1, 1.0])
    for frame, (column, label) in zip(frames, labels.items(), strict=False):
        frame.plot(*axis.series(run.trace, column), color=BLUE, label="Outcome")
        frame.plot(*axis.series(plan, column), color=INK, lw=0.9, ls="--", label="First plan")
        frame.set_ylabel(label)
    legend(frames[0])
    _delay(frames[-1], run.trace, plan, axis)
    axis.finish(frames)
    return figure


def _delay(frame: Axes, trace: Table, plan: Table, axis: Axis) -> None:
    frame.axhline(0, color=INK, linewidth=0.9, ls="--")
    frame.set_ylabel("Behind plan (s)")
    if len(trace["time_s"]):
        passed_s = np.interp(plan["position_m"], trace["position_m"], trace["time_s"], right=np.nan)
        moving = plan["speed_kmh"] > _MOVING_KMH
        nodes = {name: column[moving] for name, column in plan.items()}
        frame.plot(*axis.series(nodes, passed_s[moving] - nodes["time_s"]), color=BLUE)
