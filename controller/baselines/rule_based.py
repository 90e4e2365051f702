"""A well-set driver: cruise and coast to the timetable, with a charge-sustaining split."""

from math import inf, sqrt

import numpy as np

from ...common.units import KILO, Floats
from ...scenarios.nominal.lookup_tables import interpolate
from ...scenarios.nominal.track import Restriction, Track
from ...signals import Briefing
from ..base import Onboard
from ..demand import Demand
from ..envelope.limits import Limits
from ..envelope.margins import Margins, motor_response_s
from ..estimator import Estimate
from ..layers import SetBy
from .leg_profiles import EstimatedVehicle, Leg, Passage
from .pace import at_pace, paces_of, steady_pace
from .power_rules import band_w, sustaining_bias, thermostat_w

_REVIEW_S = 10.0
_GAIN_PER_S = 0.5
# The legs are worked out again when the mass or the power has changed by this share.
_NOTICEABLE = 0.03
# Below this speed the motors are never left idle short of a stop.
_SLOW_MPS = 1.0


class CruiseAndCoast:
    """It keeps nothing that it cannot work out again, so it can take over at any moment."""

    def __init__(self, briefing: Briefing, track: Track) -> None:
        self._briefing, self._track = briefing, track
        self._settings = briefing.settings.rule_based
        self._paces = paces_of(self._settings, max(track.limits_mps))
        self._lead_s = motor_response_s(briefing.train)
        self._vehicle: EstimatedVehicle | None = None
        self._restrictions: tuple[Restriction, ...] = ()
        self._legs: dict[int, Leg] = {}
        self._reviewed_s, self._start_m = -inf, inf
        self._situation: object = None
        self._nodes_m: list[float] = []
        self._braking: list[float] = []
        self._powering: list[float] = []
        self._traction_w = self._bias = 0.0

    def demand(self, now: Estimate) -> Demand:
        reading, train = now.reading, self._briefing.train
        goal = min(reading.next_stop + reading.doors_open, len(self._briefing.stops) - 1)
        situation = (goal, reading.doors_open, reading.restrictions)
        if situation != self._situation or reading.time_s >= self._reviewed_s + _REVIEW_S:
            self._situation, self._reviewed_s = situation, reading.time_s
            self._review(now, max(goal, 1))
        return Demand(
            0.0 if reading.doors_open else self._force_n(now),
            *band_w(train.fuel_cell, reading.fuel_cell_available_w, self._bias),
            thermostat_w(train, now.battery_c, self._settings.thermostat_k),
            hold=reading.doors_open,
        )

    def _force_n(self, now: Estimate) -> float:
        """Power up to one curve, brake down to the other, and coast between them."""
        nodes_m, speed_mps = self._nodes_m, now.speed_mps
        at_m = now.position_m + speed_mps * self._lead_s
        speed_mps += now.acceleration_mps2 * self._lead_s

        def towards(square: float, acceleration_mps2: float) -> float:
            error_mps = max(sqrt(square), _SLOW_MPS) - speed_mps
            return now.resistance_n + now.inertia_kg * (acceleration_mps2 + _GAIN_PER_S * error_mps)

        power_n = towards(interpolate(at_m, nodes_m, self._powering), 0.0)
        power_n = min(max(power_n, 0.0), self._traction_w / max(speed_mps, _SLOW_MPS))
        here, metre_on = (interpolate(at_m + step, nodes_m, self._braking) for step in (0, 1))
        return min(power_n, towards(here, min(metre_on - here, 0.0) / 2))

    def _review(self, now: Estimate, goal: int) -> None:
        """Choose the pace and the fuel cell's band afresh."""
        self._take_stock(now, goal)
        stops, leg, start_s = self._briefing.stops, self._legs[goal], now.reading.time_s
        if now.reading.doors_open:
            start_s = max(start_s + now.dwell_left_s, stops[goal - 1].departure_s or 0.0)
        passages = [leg.passage(max(now.position_m, leg.nodes_m[0]), now.speed_mps)]
        passages += [self._legs[later].whole for later in range(goal + 1, len(stops))]
        running_s = (passage.durations_s.sum(axis=0) for passage in passages)
        pace = steady_pace(
            start_s, zip(running_s, stops[goal:], strict=True), self._settings.reserve_s
        )
        self._nodes_m = leg.nodes_m.tolist()
        self._braking = at_pace(leg.braking, pace).tolist()
        self._powering = at_pace(leg.powering, pace).tolist()
        share = float(at_pace(self._paces.traction_share, pace))
        self._traction_w = share * self._briefing.train.motor.power_kw * KILO
        self._bias = self._sustaining_bias(now, goal, passages, pace, start_s)

    def _sustaining_bias(
        self, now: Estimate, goal: int, passages: list[Passage], pace: float, start_s: float
    ) -> float:
        train, clock_s = self._briefing.train, now.reading.time_s
        durations_s: list[Floats | list[float]] = []
        motor_w: list[Floats | list[float]] = []
        for passage, stop in zip(passages, self._briefing.stops[goal:], strict=True):
            running_s = at_pace(passage.durations_s, pace)
            durations_s += [[start_s - clock_s], running_s]
            motor_w += [[0.0], at_pace(passage.motor_w, pace)]
            clock_s = start_s + float(running_s.sum())
            start_s = max(clock_s + stop.dwell_s, stop.departure_s or 0.0)
            if clock_s > now.reading.time_s + self._settings.charge_horizon_s:
                break
        return sustaining_bias(
            train.fuel_cell,
            now.reading.fuel_cell_available_w,
            np.concatenate(motor_w) + now.base_load_w,
            np.concatenate(durations_s),
            train.battery.stored_j(self._briefing.final_soc) - train.battery.stored_j(now.soc),
        )

    def _take_stock(self, now: Estimate, goal: int) -> None:
        """Work out the legs ahead, if the train or the line is not what they were made for."""
        vehicle, restrictions = self._vehicle_now(now), now.reading.restrictions
        if goal in self._legs and restrictions == self._restrictions and self._is_as(vehicle):
            return
        self._vehicle, self._restrictions = vehicle, restrictions
        briefing, self._start_m = self._briefing, min(self._start_m, now.reading.balise_m)
        limits = Limits.at_start(briefing, self._start_m)._replace(
            restrictions=restrictions,
            mass_kg=max(now.mass_kg, briefing.train.mass_kg),
            adhesion=vehicle.train.adhesion,
        )
        margins = Margins(briefing, self._track, limits)
        marks_m = [stop.position_m for stop in briefing.stops]
        self._legs = {
            i: Leg(margins, vehicle, self._paces, marks_m[i - 1], marks_m[i])
            for i in range(goal, len(marks_m))
        }

    def _vehicle_now(self, now: Estimate) -> EstimatedVehicle:
        train, reading = self._briefing.train, now.reading
        adhesion = min(train.adhesion, reading.reported_adhesion)
        train = train.model_copy(update={"mass_kg": now.mass_kg, "adhesion": adhesion})
        motor, typical_mps = train.motor, max(self._track.limits_mps) / 2
        efficiency = motor.efficiency_at(motor.traction_limit_n(typical_mps), typical_mps)
        supply_w = band_w(train.fuel_cell, reading.fuel_cell_available_w, 0.0)[1]
        spare_w = max(supply_w + train.battery.power_kw * KILO - now.base_load_w, KILO)
        return EstimatedVehicle(
            train=train,
            traction_w=min(efficiency * spare_w, motor.power_kw * KILO),
            motor_efficiency=efficiency,
        )

    def _is_as(self, vehicle: EstimatedVehicle) -> bool:
        known = self._vehicle
        return (
            known is not None
            and vehicle.train.adhesion == known.train.adhesion
            and abs(vehicle.train.mass_kg / known.train.mass_kg - 1) < _NOTICEABLE
            and abs(vehicle.traction_w / known.traction_w - 1) < _NOTICEABLE
        )


class RuleBased(Onboard):
    """The `rule-based` controller."""

    def __init__(self, briefing: Briefing) -> None:
        super().__init__(briefing)
        self.log.source = SetBy.RULES
        self._driver = CruiseAndCoast(briefing, self.track)

    def demand(self, now: Estimate) -> Demand:
        return self._driver.demand(now)
