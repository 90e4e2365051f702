"""One function for each panel. Each draws a run or a plan along either axis."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from ...common.units import KILO
from ...simulation.records.run import PlanRecord
from ..parts.axis import Axis, Record
from ..parts.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, RED, SKY, legend

Panel = Callable[[Axes, Record, Axis], None]


def speed(panel: Axes, record: Record, axis: Axis) -> None:
    """Its top is left free for the stations' names, so the legend goes inside."""
    trace = record.trace
    limit = axis.series(trace, "speed_limit_kmh")
    panel.plot(*axis.series(trace, "speed_kmh"), color=BLUE, label="Speed", zorder=3)
    panel.plot(*limit, color=RED, linewidth=1, drawstyle="steps-post", label="Limit")
    panel.fill_between(*axis.series(trace, "speed_kmh"), color=BLUE, alpha=0.08, linewidth=0)
    panel.set_ylim(0, panel.get_ylim()[1] * 1.1)
    panel.set_ylabel("Speed (km/h)")
    panel.legend(loc="upper right", ncols=2, borderaxespad=0)


def height(panel: Axes, record: Record, _axis: Axis) -> None:
    """The whole route, by distance, however far the train came."""
    points = record.scenario.route.points
    places = [point.position_m / KILO for point in points]
    heights = [point.height_m for point in points]
    panel.plot(places, heights, color=GREY, linewidth=1)
    _span_at_least(panel, 10.0)
    floor = panel.get_ylim()[0]
    panel.fill_between(places, heights, floor, color=PALE, linewidth=0)
    panel.set_ylabel("Height (m)")


def power(panel: Axes, record: Record, axis: Axis) -> None:
    trace, drawstyle = record.trace, _drawstyle(record)
    demand = axis.series(trace, trace["motor_kw"] + trace["auxiliary_kw"] + trace["cooling_kw"])
    panel.fill_between(
        *demand, step=_step(record), color=GREY, alpha=0.25, linewidth=0, label="Demand"
    )
    battery, fuel_cell = axis.series(trace, "battery_kw"), axis.series(trace, "fuel_cell_kw")
    panel.plot(*battery, color=ORANGE, linewidth=0.9, drawstyle=drawstyle, label="Battery")
    panel.plot(*fuel_cell, color=GREEN, drawstyle=drawstyle, label="Fuel cell")
    panel.set_ylabel("Power (kW)")
    legend(panel)


def forces(panel: Axes, record: Record, axis: Axis) -> None:
    trace, drawstyle = record.trace, _drawstyle(record)
    motor = axis.series(trace, "motor_force_kn")
    brake = axis.series(trace, -trace["brake_force_kn"])
    panel.plot(*motor, color=BLUE, linewidth=0.9, drawstyle=drawstyle, label="Motor", zorder=3)
    panel.plot(*brake, color=RED, linewidth=0.9, drawstyle=drawstyle, label="Friction brake")
    panel.set_ylabel("Force (kN)")
    legend(panel)


def charge(panel: Axes, record: Record, axis: Axis) -> None:
    battery = record.scenario.train.battery
    panel.plot(*axis.series(record.trace, "soc"), color=ORANGE, label="Charge")
    panel.axhline(record.scenario.initial.soc, color=GREY, linewidth=0.8, ls=":", label="Start")
    _span_at_least(panel, 0.02)
    _limits_if_near(panel, [battery.soc_min, battery.soc_max], within=0.03)
    panel.set_ylabel("State of charge")
    legend(panel)


def battery_temperature(panel: Axes, record: Record, axis: Axis) -> None:
    trace, weather = record.trace, record.scenario.weather
    ambient = trace.get("ambient_c", np.full_like(trace["time_s"], weather.ambient_at(0.0)))
    panel.plot(*axis.series(trace, "battery_c"), color=PURPLE, linewidth=1.6, label="Battery")
    panel.plot(*axis.series(trace, ambient), color=GREY, linewidth=0.8, ls=":", label="Ambient")
    _span_at_least(panel, 2.0)
    _limits_if_near(panel, [record.scenario.train.battery.max_c], within=10.0)
    panel.set_ylabel("Temperature (°C)")
    legend(panel)


def cooling(panel: Axes, record: Record, axis: Axis) -> None:
    chiller = axis.series(record.trace, "cooling_kw")
    panel.fill_between(
        *chiller,
        step=_step(record),
        color=SKY,
        alpha=0.6,
        linewidth=0,
        label="Chiller’s electricity",
    )
    panel.set_ylim(0, max(panel.get_ylim()[1], 1.0))
    panel.set_ylabel("Cooling (kW)")
    legend(panel)


def stack_temperature(panel: Axes, record: Record, axis: Axis) -> None:
    panel.plot(*axis.series(record.trace, "stack_c"), color=GREEN, label="Fuel-cell stack")
    _span_at_least(panel, 2.0)
    _limits_if_near(panel, [record.scenario.train.fuel_cell.max_c], within=10.0)
    panel.set_ylabel("Stack (°C)")
    legend(panel)


def hydrogen(panel: Axes, record: Record, axis: Axis) -> None:
    panel.plot(*axis.series(record.trace, "hydrogen_kg"), color=INK)
    panel.set_ylim(bottom=0)
    panel.set_ylabel("Hydrogen (kg)")


def _step(record: Record) -> Literal["post"] | None:
    """A plan's forces and powers hold over each interval, where a run's are samples."""
    return "post" if isinstance(record, PlanRecord) else None


def _drawstyle(record: Record) -> str:
    return "steps-post" if _step(record) else "default"


def _span_at_least(panel: Axes, span: float) -> None:
    """A nearly constant value should look constant."""
    low, high = panel.get_ylim()
    pad = max(span - (high - low), 0.0) / 2
    panel.set_ylim(low - pad, high + pad)


def _limits_if_near(panel: Axes, limits: list[float], within: float) -> None:
    """A limit far from the data would only flatten it."""
    low, high = panel.get_ylim()
    near = [limit for limit in limits if low - within <= limit <= high + within]
    for limit in near:
        label = "Limit" if limit == near[0] else None
        panel.axhline(limit, color=RED, linewidth=1, ls="--", label=label)
        pad = 0.06 * (max(high, limit) - min(low, limit))
        low, high = min(low, limit - pad), max(high, limit + pad)
    panel.set_ylim(low, high)
