"""What the controller, and the planner of a whole journey, are told of a scenario."""

import math

import numpy as np

from ..controller.planner.journey import Journey
from ..controller.state import Conditions, State
from ..scenarios.scenario import Scenario
from ..scenarios.units import Floats
from ..signals import Briefing


def brief(scenario: Scenario) -> Briefing:
    """The nominal train and its task: nothing of `[plant]`, the weather or the events."""
    return Briefing(
        train=scenario.train,
        route=scenario.route,
        stops=scenario.stops,
        final_soc=scenario.initial.soc,
        settings=scenario.controller,
    )


def nominal_journey(scenario: Scenario) -> Journey:
    """The nominal train in the scenario's weather, for offline plans."""

    def outlook(times_s: Floats, battery_c: Floats) -> Conditions:
        ambient_c = np.array([scenario.weather.ambient_at(time_s) for time_s in times_s])
        return Conditions.nominal(scenario.train, ambient_c, battery_c)

    start = State(
        time_s=0.0,
        position_m=0.0,
        speed_mps=0.0,
        soc=scenario.initial.soc,
        battery_c=scenario.initial_battery_c,
        next_stop=0,
        dwell_left_s=0.0,
    )
    return Journey(brief(scenario), start, outlook)


def with_journey_time(scenario: Scenario) -> Scenario:
    """The scenario with a due time at its last stop, from `margin_percent` if it has none."""
    if scenario.stops[-1].arrival_s is not None:
        return scenario
    timetable = scenario.timetable
    due_s = nominal_journey(scenario).least_time_s() * (1 + timetable.margin_percent / 100)
    timetable = timetable.model_copy(update={"journey_time_s": float(math.ceil(due_s))})
    return scenario.model_copy(update={"timetable": timetable})
