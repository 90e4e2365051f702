"""Names what a run gave up, and why."""

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np

from ..plant.records import Outcome
from ..scenarios.scenario import Scenario
from ..scenarios.units import Floats

# Less than these is within the controller's normal accuracy.
_LATE_S = 5.0
_SHORT_SOC = 0.01
_OFF_SPEED_KMH = 2.0


def given_up(
    scenario: Scenario, outcome: Outcome, trace: Mapping[str, Floats], cause: str | None
) -> str | None:
    """`cause` is what the controller blames for being late, if it knows."""
    concessions, soc = [], trace["soc"][-1]
    late_s, station = max(
        (
            (call.arrival_s - call.due_s, call.name)
            for call in outcome.calls
            if call.arrival_s is not None and call.due_s is not None
        ),
        default=(0.0, ""),
    )
    if late_s > _LATE_S:
        concessions.append(f"{cause + ': ' if cause else ''}{late_s:.0f} s late at {station}")
    concessions += _missed_at_stops(scenario, outcome)
    concessions += _missed_in_passing(scenario, trace)
    if outcome.completed and soc < scenario.initial.soc - _SHORT_SOC:
        concessions.append(f"final charge: {soc:.3f} in place of {scenario.initial.soc:.3f}")
    return "; ".join(concessions) or None


def _missed_at_stops(scenario: Scenario, outcome: Outcome) -> Iterator[str]:
    for stop, call in zip(scenario.stops_ahead, outcome.calls, strict=False):
        if (early_s := (stop.earliest_arrival_s or 0) - (call.arrival_s or inf)) > _LATE_S:
            yield f"{early_s:.0f} s early at {stop.name}"
        if (late_s := (call.departure_s or 0) - (stop.latest_departure_s or inf)) > _LATE_S:
            yield f"{late_s:.0f} s late leaving {stop.name}"


def _missed_in_passing(scenario: Scenario, trace: Mapping[str, Floats]) -> Iterator[str]:
    positions_m = trace["position_m"]
    for point in scenario.timetable.passing_points:
        if not positions_m[0] < point.position_m < positions_m[-1]:
            continue
        time_s = np.interp(point.position_m, positions_m, trace["time_s"])
        kmh = np.interp(point.position_m, positions_m, trace["speed_kmh"])
        if (early_s := (point.earliest_s or 0) - time_s) > _LATE_S:
            yield f"{early_s:.0f} s early at {point.name}"
        if (late_s := time_s - (point.latest_s or inf)) > _LATE_S:
            yield f"{late_s:.0f} s late at {point.name}"
        if (
            max((point.min_speed_kmh or 0) - kmh, kmh - (point.max_speed_kmh or inf))
            > _OFF_SPEED_KMH
        ):
            yield f"passed {point.name} at {kmh:.0f} km/h, outside its window"
