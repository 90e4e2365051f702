"""The sequential method: plan speed and power split with no heed of heat, and cool afterwards."""

import math
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from ...common.errors import InputError
from ...common.units import HYDROGEN_J_PER_KG, KILO, Floats
from ...controller.planner.whole_journey import WholeJourneyPlanner
from ...controller.state import Conditions
from ...scenarios.loading import with_overrides
from ...scenarios.scenario import Scenario
from ...simulation.briefing import brief, start_of
from ...simulation.offline_plan import record_of
from ...simulation.records.run import Formulation, PlanRecord, Table
from ..formulation.offline_plan import plan_as_printed
from .records import AT_THE_LIMIT_K

_OUT_OF_REACH_C = 150.0
_RATING_BISECTIONS = 6
_SET_POINT_RANGE_K = 40.0
_SET_POINT_STEP_K = 0.02


@dataclass(frozen=True)
class Operated:
    """A plan, and the journey that it becomes."""

    plan: PlanRecord
    trace: Table
    thermostat_c: float | None = None

    @property
    def battery_kw(self) -> float:
        """The rating that the plan keeps to."""
        return self.plan.scenario.train.battery.power_kw


class SequentialMethod:
    """Every journey arrives on time with its charge restored, so none needs a correction."""

    def __init__(self, scenario: Scenario, formulation: Formulation) -> None:
        self._scenario, self._formulation = scenario, formulation
        self._battery, self._ambient_c = scenario.train.battery, scenario.weather.ambient_at(0.0)
        self._full_power = self._heedless_plan(self._battery.power_kw)

    def thermostat_only(self) -> Operated:
        """Cooling starts at the limit, and the plan is followed however hot the battery gets."""
        return self._cooled(self._full_power, self._battery.max_c)

    def derated(self) -> Operated | None:
        """The limit is kept by as little as will do, so that no setting is left to choose.

        The battery gets the highest rating at which the chiller can keep the limit, and the
        thermostat the highest set point at which it does. None if the timetable allows no such
        rating.
        """
        if journey := self._least_cooled(self._full_power):
            return journey
        best, low_kw, high_kw = None, self._safe_kw, self._battery.power_kw
        for _ in range(_RATING_BISECTIONS):
            middle_kw = (low_kw + high_kw) / 2
            if (plan := self._rated(middle_kw)) is None:
                low_kw = middle_kw
            elif journey := self._least_cooled(plan):
                best, low_kw = journey, middle_kw
            else:
                high_kw = middle_kw
        return best or self.derated_hard()

    def derated_hard(self) -> Operated | None:
        """Held throughout to the power whose heat the chiller can carry as it comes."""
        plan = self._rated(self._safe_kw)
        return self._cooled(plan, self._battery.max_c) if plan else None

    @property
    def _safe_kw(self) -> float:
        battery = self._battery
        leakage_kw = battery.leakage_w_per_k * (battery.max_c - self._ambient_c) / KILO
        carried_kw = self._scenario.train.cooling.max_kw + leakage_kw
        return min(carried_kw / battery.throughput_heat_share, battery.power_kw)

    def _keeps_limit(self, journey: Operated) -> bool:
        return bool(journey.trace["battery_c"].max() <= self._battery.max_c + AT_THE_LIMIT_K)

    def _least_cooled(self, plan: PlanRecord) -> Operated | None:
        """Under the highest set point that keeps the limit, if one does."""
        high_c = self._battery.max_c
        if self._keeps_limit(journey := self._cooled(plan, high_c)):
            return journey
        best, low_c = None, high_c - _SET_POINT_RANGE_K
        while high_c - low_c > _SET_POINT_STEP_K:
            middle_c = (low_c + high_c) / 2
            if self._keeps_limit(journey := self._cooled(plan, middle_c)):
                best, low_c = journey, middle_c
            else:
                high_c = middle_c
        return best

    def _rated(self, battery_kw: float) -> PlanRecord | None:
        try:
            return self._heedless_plan(battery_kw)
        except InputError:
            return None

    def _heedless_plan(self, battery_kw: float) -> PlanRecord:
        battery = {"max_c": _OUT_OF_REACH_C, "power_kw": battery_kw}
        scenario = with_overrides(self._scenario, {"train.battery": battery})
        if self._formulation == "paper":
            return plan_as_printed(scenario)

        def outlook(_times_s: Floats, _positions_m: Floats, battery_c: Floats) -> Conditions:
            # A battery that is never cooled would otherwise gain from its lower resistance.
            cooled_c = np.minimum(battery_c, self._battery.max_c)
            return Conditions.nominal(scenario.train, self._ambient_c, cooled_c)

        started, start = perf_counter(), replace(start_of(scenario), tank_kg=math.inf)
        return record_of(
            WholeJourneyPlanner(brief(scenario), start, outlook).best_plan(), scenario, started
        )

    def _cooled(self, plan: PlanRecord, thermostat_c: float) -> Operated:
        """The chiller removes whatever heat it can above the set point. The fuel cell feeds it."""
        scenario, battery, trace = self._scenario, self._battery, plan.trace
        capacity_j = battery.heat_capacity_kj_per_k * KILO
        durations_s = np.diff(trace["time_s"])
        made_w = battery.throughput_heat_share * KILO * np.abs(trace["battery_kw"][:-1])
        temperatures_c, removed_j = [scenario.initial_battery_c], []
        for heat_w, duration_s in zip(made_w, durations_s, strict=True):
            now_c = temperatures_c[-1]
            gained_j = (heat_w - battery.leakage_w_per_k * (now_c - self._ambient_c)) * duration_s
            excess_j = max(gained_j + capacity_j * (now_c - thermostat_c), 0.0)
            removed_j.append(min(excess_j, scenario.train.cooling.max_kw * KILO * duration_s))
            temperatures_c.append(now_c + (gained_j - removed_j[-1]) / capacity_j)
        chiller_j = np.array(removed_j) / cop_in(scenario, self._formulation)
        chiller_kw = np.pad(chiller_j / durations_s / KILO, (0, 1), "edge")
        chiller_kg = np.r_[0.0, np.cumsum(chiller_j)] * hydrogen_for_kg(1.0, scenario)
        operated = {
            **trace,
            "battery_c": np.array(temperatures_c),
            "cooling_kw": chiller_kw,
            "fuel_cell_kw": trace["fuel_cell_kw"] + chiller_kw,
            "hydrogen_kg": trace["hydrogen_kg"] + chiller_kg,
        }
        return Operated(plan, operated, thermostat_c)


def cop_in(scenario: Scenario, formulation: Formulation) -> float:
    """The paper's is one number, and the energy form's depends on the air."""
    cooling = scenario.train.cooling
    if formulation == "paper":
        return cooling.cop
    return cooling.cop_at(cooling.max_kw * KILO, scenario.weather.ambient_at(0.0))


def hydrogen_for_kg(electricity_j: float, scenario: Scenario) -> float:
    return electricity_j / scenario.train.fuel_cell.marginal_efficiency / HYDROGEN_J_PER_KG
