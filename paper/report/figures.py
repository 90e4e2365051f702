"""The quantities of the paper's three figures, with a column for each formulation."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...common.units import HOUR
from ...report.parts.axis import MINUTE_S
from ...report.parts.style import BLUE, GREEN, GREY, ORANGE, RED, WIDTH_IN
from ...scenarios.nominal.timetable import Stop
from ...simulation.records.run import Formulation, Table
from ..reproduction.records import FORMULATIONS, Day, Method, PaperCase, StudyRecord
from ..reproduction.sequential_baseline import cop_in
from .tables import FORMS, METHODS, celsius

_DAY_COLOURS: dict[Day, str] = {"cold": BLUE, "mild": GREEN, "hot": RED}
_METHOD_COLOURS: dict[Method, str] = {"concurrent": BLUE, "thermostat": ORANGE, "derated": GREEN}
# The paper draws the leg that its train is on at about this time.
_LEG_AT_S = 1100.0
_TOP_IN, _BOTTOM_IN = 0.7, 0.5


class _Column(NamedTuple):
    formulation: Formulation
    panels: Sequence[Axes]


def temperatures(study: StudyRecord) -> Figure:
    figure, columns = _grid({"Battery (°C)": 3.0}, "Time (min)")
    for formulation, (panel,) in columns:
        for day, colour in _DAY_COLOURS.items():
            trace = study.traces[PaperCase(formulation, day)]
            label = f"Air at {celsius(study.scenarios[day].weather.ambient_at(0.0))}"
            panel.plot(trace["time_s"] / MINUTE_S, trace["battery_c"], color=colour, label=label)
        _limit(panel, study)
    return _with_legend(figure)


def cooling_by_method(study: StudyRecord) -> Figure:
    figure, columns = _grid({"Battery (°C)": 2.2, "Heat removed (kWh)": 1.8}, "Time (min)")
    for formulation, (heat, removed) in columns:
        for trace, colour, label in _hot_journeys(study, formulation):
            minutes = trace["time_s"] / MINUTE_S
            removed_kw = cop_in(study.scenarios["hot"], formulation) * trace["cooling_kw"]
            removed_kwh = np.r_[0, np.cumsum(removed_kw[:-1] * np.diff(trace["time_s"]))] / HOUR
            heat.plot(minutes, trace["battery_c"], color=colour, label=label)
            removed.plot(minutes, removed_kwh, color=colour)
        _limit(heat, study)
    return _with_legend(figure)


def leg_of(study: StudyRecord) -> tuple[Stop, Stop]:
    trace, stops = study.traces[PaperCase("paper", "hot")], study.scenarios["hot"].stops
    time_s = min(_LEG_AT_S, trace["time_s"][-1] / 3)
    position_m = np.interp(time_s, trace["time_s"], trace["position_m"])
    ahead = next(i for i, stop in enumerate(stops) if stop.position_m > position_m)
    return stops[ahead - 1], stops[ahead]


def battery_use(study: StudyRecord) -> Figure:
    labels = {
        "Speed (km/h)": 1.2,
        "Fuel cell (kW)": 1.2,
        "Battery (kW)": 1.4,
        "Charge gained (%)": 1.4,
        "Warming (K)": 1.2,
    }
    figure, columns = _grid(labels, "Time from departure (s)")
    ends_m = [stop.position_m for stop in leg_of(study)]
    for formulation, (speed, fuel_cell, battery, charge, warming) in columns:
        for trace, colour, label in _hot_journeys(study, formulation):
            ends = np.searchsorted(trace["position_m"], ends_m, "right")
            leg = {name: column[ends[0] - 1 : ends[1]] for name, column in trace.items()}
            seconds = leg["time_s"] - leg["time_s"][0]
            speed.plot(seconds, leg["speed_kmh"], color=colour, label=label)
            for panel, name in ((fuel_cell, "fuel_cell_kw"), (battery, "battery_kw")):
                panel.stairs(leg[name][:-1], seconds, baseline=None, color=colour, linewidth=1.3)
            charge.plot(seconds, 100 * (leg["soc"] - leg["soc"][0]), color=colour)
            warming.plot(seconds, leg["battery_c"] - leg["battery_c"][0], color=colour)
    return _with_legend(figure)


def _hot_journeys(study: StudyRecord, form: Formulation) -> Iterator[tuple[Table, str, str]]:
    """The concurrent one comes last, so that it is drawn on top."""
    for method, colour in reversed(_METHOD_COLOURS.items()):
        if trace := study.traces.get(PaperCase(form, "hot", method)):
            yield trace, colour, METHODS[method]


def _grid(heights_in: dict[str, float], x_label: str) -> tuple[Figure, list[_Column]]:
    """A row for each label, on one scale in both columns."""
    height_in = _TOP_IN + 1.12 * sum(heights_in.values()) + _BOTTOM_IN
    figure = Figure(figsize=(WIDTH_IN, height_in))
    margins = {"top": 1 - _TOP_IN / height_in, "bottom": _BOTTOM_IN / height_in}
    panels = figure.subplots(
        len(heights_in),
        len(FORMULATIONS),
        sharex=True,
        sharey="row",
        squeeze=False,
        height_ratios=list(heights_in.values()),
        gridspec_kw={"left": 0.07, "right": 0.98, "wspace": 0.06, "hspace": 0.15, **margins},
    )
    for panel, label in zip(panels[:, 0], heights_in, strict=True):
        panel.set_ylabel(label)
    figure.align_ylabels()
    columns = [_Column(*pair) for pair in zip(FORMULATIONS, panels.T, strict=True)]
    for formulation, column in columns:
        column[0].set_title(FORMS[formulation], loc="left", fontsize=10, fontweight="bold")
        column[-1].set_xlabel(x_label)
        for panel in column:
            panel.margins(x=0)
    return figure, columns


def _limit(panel: Axes, study: StudyRecord) -> None:
    panel.axhline(study.summary.limit_c, color=GREY, linewidth=1, ls="--", label="Limit", zorder=1)


def _with_legend(figure: Figure) -> Figure:
    lines = {line.get_label(): line for panel in figure.axes for line in panel.lines}
    named = [line for label, line in lines.items() if not str(label).startswith("_")]
    figure.legend(handles=named, loc="upper right", ncols=len(named))
    return figure
