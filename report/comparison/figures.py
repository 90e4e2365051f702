"""The runs of a comparison, drawn over one another."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import PurePath

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...common.units import KILO
from ...simulation.comparison.record import HINDSIGHT, ComparisonRecord
from ..parts.axis import Axis, Record, by_distance, by_time
from ..parts.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, house_style, stack
from ..parts.wording import shortened

_LABELS = {
    "speed_kmh": "Speed (km/h)",
    "soc": "State of charge",
    "battery_c": "Battery (°C)",
    "hydrogen_kg": "Hydrogen (kg)",
}
_OVERVIEW_IN = {"speed_kmh": 2.2, "soc": 1.3, "battery_c": 1.3, "hydrogen_kg": 1.5}
_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED)
_DASHES = ("-", "-.", ":")
_LEGEND_COLUMNS = 7
_LEGEND_ROW_IN = 0.24
_NAME_LENGTH = 20
# What lies well beyond the end of the axis must not set a panel's scale.
_OVERRUN = 1.05
# A limit that is further than this from the temperatures would only flatten them.
_NEAR_LIMIT_K = 5.0


def colours_of(record: ComparisonRecord) -> dict[str, str]:
    names = (entry.controller for entry in record.summary.controllers)
    return {HINDSIGHT: INK, **dict(zip(names, cycle(_COLOURS), strict=False))}


def overlay(
    figure: Figure,
    record: ComparisonRecord,
    heights_in: Mapping[str, float],
    *,
    over_time: bool = False,
    title_in: float = 0.0,
) -> Figure:
    """A panel for each column of the traces, at its height."""
    drawn: dict[str, Record] = {HINDSIGHT: record.hindsight} if record.hindsight else {}
    drawn |= record.runs
    if not drawn:
        return figure
    furthest = max(drawn.values(), key=lambda record: round(record.trace["position_m"][-1]))
    axis = by_distance(furthest)
    if over_time:  # each train is at a station at a time of its own, so none is marked
        # A stranded train stands for half an hour, which would squeeze the others to one side.
        completed = {entry.controller for entry in record.summary.entries if entry.completed}
        finished = [each for name, each in drawn.items() if name in completed]
        longest = max(map(by_time, finished or drawn.values()), key=lambda axis: axis.end)
        axis = replace(longest, stations=())
    legend_in = _LEGEND_ROW_IN * (1 + (len(drawn) - 1) // _LEGEND_COLUMNS)
    top_in = title_in + legend_in + (0.2 if over_time else axis.names_height_in)
    frames = stack(figure, list(heights_in.values()), top_in)
    for frame, column in zip(frames, heights_in, strict=True):
        _draw_lines(frame, axis, column, drawn, colours_of(record))
        _draw_limit(frame, column, furthest)
    axis.finish(frames)
    if not over_time:
        axis.name_stations(frames[0])
    corner = (frames[0].get_position().x0, 1 - (title_in + 0.04) / figure.get_figheight())
    figure.legend(
        frames[0].lines[: len(drawn)],
        _labels(list(drawn)),
        loc="upper left",
        bbox_to_anchor=corner,
        ncols=_LEGEND_COLUMNS,
        borderaxespad=0,
    )
    return figure


def comparison_overview(record: ComparisonRecord, show: bool) -> Figure:
    """Open a window where there is a screen. A notebook shows pyplot's figures by itself."""
    if show:
        from matplotlib import pyplot

    figure = pyplot.figure(layout="none", facecolor="white") if show else Figure()
    with house_style():
        overlay(figure, record, _OVERVIEW_IN, title_in=0.55)
        title = shortened(record.scenario.name, 70)
        figure.suptitle(title, y=1 - 0.15 / figure.get_figheight(), size=15, weight="bold")
    if show and figure.canvas.required_interactive_framework:
        pyplot.show()
    return figure


def _labels(names: Sequence[str]) -> list[str]:
    """A class by its name alone, unless another has the same."""
    classes = [name.rpartition(":")[2] for name in names]
    return [
        shortened(short if classes.count(short) == 1 else PurePath(name).name, _NAME_LENGTH)
        for name, short in zip(names, classes, strict=True)
    ]


def _draw_lines(
    frame: Axes, axis: Axis, column: str, drawn: Mapping[str, Record], colours: Mapping[str, str]
) -> None:
    order = list(colours)
    for name, record in drawn.items():
        place = order.index(name)
        dashes = _DASHES[(place - 1) // len(_COLOURS) % len(_DASHES)] if place else "--"
        xs, ys = axis.series(record.trace, column)
        xs, ys = xs[xs <= axis.end * _OVERRUN], ys[xs <= axis.end * _OVERRUN]
        # The first controllers lie on top, under the optimum alone.
        frame.plot(xs, ys, color=colours[name], ls=dashes, lw=1.1, zorder=3 - place / len(order))
    frame.set_ylabel(_LABELS[column])


def _draw_limit(frame: Axes, column: str, record: Record) -> None:
    limit_c = record.scenario.train.battery.max_c
    if column == "battery_c" and frame.get_ylim()[1] > limit_c - _NEAR_LIMIT_K:
        frame.axhline(limit_c, color=GREY, linewidth=0.8, ls=":")
    elif column == "speed_kmh":
        positions_km, limits = record.trace["position_m"] / KILO, record.trace["speed_limit_kmh"]
        frame.plot(positions_km, limits, color=GREY, lw=0.8, ls=":", drawstyle="steps-post")
        frame.set_ylim(bottom=0)
