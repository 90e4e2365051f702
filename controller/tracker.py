"""Follows a plan between solves: its forces fed forward, its speed fed back."""

from bisect import bisect_right
from math import inf, sqrt

import numpy as np

from ..common.units import KILO, KWH
from ..scenarios.nominal.controller_settings import ControllerSettings
from ..scenarios.nominal.train import Train
from ..signals import CYCLE_S
from .demand import Demand
from .envelope.margins import BATTERY_POWER_SHARE, motor_response_s
from .estimator import Estimate
from .own_bounds import OwnBounds
from .planner.plan import SolvedPlan
from .planner.problem.coefficients import TIME_UNIT_S

# Near rest, a small error of position would look like a large one of speed.
_SLOW_MPS, _STARTING_MPS2 = 3.0, 0.1
# A stage this close to its ceiling, or slow, is followed by its speed, and at least with this gain.
_AT_CEILING_MPS = 0.03
_FIRM_GAIN_PER_S = 0.4
# Small forces are the least efficient. A stage with less than this share of the motors' force is
# coasted, and the train is then left alone within this error.
_COASTING_SHARE, _COASTING_MPS = 0.02, 0.15
# Below these shares of their limits, a plan's friction and battery power count as none.
_NO_FRICTION = 0.01
_NO_BATTERY = 0.002
# A plan that stands this much longer than it must is waiting on purpose.
_LINGERING_S = 0.5
_ON_THE_MARK_M = 0.5
# A plan is outdated once the train is this far behind it.
_STRAYED_S = 45.0
_STRAYED_SOC = 0.04
# Where changes are priced, the tracker must not add its own: it holds the fuel cell closer to the
# plan, and eases the steps of force between stages. At these prices it does so by half.
_HALF_STEADY_G = 0.1
_HALF_EASED_G = 10.0
_LONGEST_EASING_S = 1.5
# A demand is held for no longer than this over the gain on speed.
_HELD_GAIN = 0.6
# Regeneration at a steady power grows as the train slows: it is held over this share of the speed.
_HELD_SLOWING = 0.01


class Tracker:
    """One plan, read by position, so that a train that is late still brakes in the right place.

    It asks only for the motors. A plan uses friction only along a braking curve, where `Drive`
    applies it ahead of the brake's response. Only a plan that prices jerk, or that has a user's
    terms, brakes elsewhere.
    """

    def __init__(self, plan: SolvedPlan, train: Train, settings: ControllerSettings) -> None:
        x, horizon = plan.x, plan.problem.horizon
        self._gain_per_s = settings.speed_gain_per_s
        ramp_g, jerk_g = settings.fuel_cell_ramp_cost_g, settings.jerk_cost_g
        self._steadiness = ramp_g / (ramp_g + _HALF_STEADY_G)
        easing_s = _LONGEST_EASING_S * jerk_g / (jerk_g + _HALF_EASED_G)
        self._easing = CYCLE_S / (CYCLE_S + easing_s)
        self._brakes_itself = self._easing < 1 or plan.problem.own.cost is not None
        self.force_n = 0.0
        """The last one demanded. A new plan's tracker carries on from it."""
        self.holds_s = 0.0
        """For how long the last demand will do."""
        is_plain = self._easing == 1 and not plan.problem.own.hinges
        self._longest_hold_s = is_plain * _HELD_GAIN / self._gain_per_s
        self._plan, self._train = plan, train
        self._lead_s = motor_response_s(train) + CYCLE_S / 2 + easing_s
        self._no_friction_n = _NO_FRICTION * train.motor.force_kn * KILO
        self._no_battery_w = _NO_BATTERY * train.battery.power_kw * KILO
        self._progress_m: list[float] = horizon.progress_m.tolist()
        self._times_s: list[float] = plan.times_s.tolist()
        self._speeds_mps: list[float] = plan.speeds_mps.tolist()
        self._own = own = OwnBounds(plan, train) if plan.problem.own.hinges else None
        ceilings_mps = np.minimum(horizon.ceilings_mps, own.speeds_mps if own else inf)
        self._ceilings_mps: list[float] = ceilings_mps.tolist()
        self._spare_s: list[float] = (TIME_UNIT_S * x.duration - horizon.dwells_s).tolist()
        self._motor_n: list[float] = plan.force_n(x.traction - x.regeneration).tolist()
        self._friction_n: list[float] = plan.force_n(x.friction).tolist()
        self._fuel_cell_w: list[float] = plan.power_w(x.fuel_cell).tolist()
        self._battery_w: list[float] = plan.power_w(x.discharge - x.recharge).tolist()
        self._cooling_w: list[float] = plan.power_w(x.cooling).tolist()
        self._ramp_w_per_s = train.fuel_cell.ramp_kw_per_s * KILO
        self._floors_w, self._caps_w = self._ramped_bounds_w(plan)

    def demand(self, now: Estimate, stops_m: list[float]) -> Demand:
        lead_s, time_s = self._lead_s + now.reading.command_delay_s, now.reading.time_s
        if now.standing_at is not None:
            stage = self._stage(stops_m[now.standing_at] + now.standing_at + 0.5)
            left_s = self._times_s[stage + 1] - time_s
            stands = not (self._speeds_mps[stage] > 1e-3 or self._speeds_mps[stage + 1] > 1e-3)
            lingering = stands and self._spare_s[stage] > _LINGERING_S and left_s > lead_s
            if now.reading.doors_open or lingering:
                self.force_n = 0.0
                starting_n = self._easing * self._motor_n[min(stage + 1, len(self._motor_n) - 1)]
                band_w = self._band_w(stage, left_s)
                self._hold(stage, left_s - lead_s)
                demand = Demand(
                    starting_n, *band_w, self._cooling_w[stage], hold=True, lingering=lingering
                )
                if self._own:
                    # The train may leave at any moment once its dwell is over.
                    left_s = min(left_s, now.dwell_left_s)
                    return self._own.kept(demand, now, slice(stage, stage + 1), left_s)
                return demand

        # Progress counts a metre for each dwell passed. Both look-ups stay on the present leg.
        goal = now.reading.next_stop
        first, last = stops_m[goal - 1] + goal + 1e-3, stops_m[goal] + goal - 1e-3
        progress = min(max(now.position_m + goal, first), last)
        ahead = min(progress + now.speed_mps * lead_s, last)
        stage = self._stage(ahead)
        self.force_n += self._easing * (self._force_n(now, stage, progress) - self.force_n)
        braking = self._friction_n[stage] > self._no_friction_n
        left_s = (self._progress_m[stage + 1] - ahead) / max(
            now.speed_mps, self._speeds_mps[stage + 1] / 2, 0.1
        )
        is_crawling = now.speed_mps < _SLOW_MPS and now.acceleration_mps2 < _STARTING_MPS2
        self._hold(stage, 0.0 if braking or is_crawling else left_s)
        if self.force_n < 0 and now.acceleration_mps2 < 0:
            slowing_s = _HELD_SLOWING * now.speed_mps / -now.acceleration_mps2
            self.holds_s = min(self.holds_s, slowing_s)
        demand = Demand(
            self.force_n,
            *self._band_w(stage, left_s),
            self._cooling_w[stage],
            self._spared_regeneration_n(stage) if braking else inf,
            motors_only=not (braking and self._brakes_itself),
        )
        if self._own:
            return self._own.kept(demand, now, slice(self._stage(progress), stage + 1), left_s)
        return demand

    def next_plan(self, now: Estimate, stops_m: list[float]) -> SolvedPlan | None:
        """The plan to go on with, once the train is in the last stage of one that ends short."""
        if (stop := now.standing_at) is None:
            progress_m = now.position_m + now.reading.next_stop - _ON_THE_MARK_M
        else:
            progress_m = stops_m[stop] + stop + 0.5
        return self._plan.beyond if progress_m > self._progress_m[-2] else None

    def outdated(self, now: Estimate) -> str | None:
        """Why the plan no longer fits the train, if it does not."""
        plan, reading = self._plan, now.reading
        stage = self._stage(now.position_m + reading.next_stop + 0.5 * reading.doors_open)
        if reading.time_s > self._times_s[stage + 1] + _STRAYED_S:
            return "the train is far behind its last plan"
        gained = plan.x.charge[stage : stage + 2].min() - plan.x.charge[0]
        gained_kwh = gained * plan.problem.energy_unit_j / KWH
        planned_soc = plan.problem.state.soc + gained_kwh / self._train.battery.capacity_kwh
        if now.soc < planned_soc - _STRAYED_SOC:
            return "the charge is far below its last plan"
        return None

    def _hold(self, stage: int, left_s: float) -> None:
        """Until the stage ends, or the fuel cell has to start ramping for the next."""
        planned_w, floor_w = self._fuel_cell_w[stage], self._floors_w[stage + 1]
        short_w = planned_w - self._caps_w[stage + 1]
        ramp_s = max(floor_w - planned_w, short_w, 0.0) / self._ramp_w_per_s
        self.holds_s = min(left_s - ramp_s, self._longest_hold_s)

    def _stage(self, progress_m: float) -> int:
        return bisect_right(self._progress_m, progress_m, 1, len(self._progress_m) - 1) - 1

    def _force_n(self, now: Estimate, stage: int, progress_m: float) -> float:
        """The stage's mean force; but at a ceiling or a crawl, what the gradient here needs."""
        start_mps, end_mps = self._speeds_mps[stage : stage + 2]
        error_mps, motor_n = self._speed_error(progress_m, now.speed_mps), self._motor_n[stage]
        at_ceiling = end_mps > self._ceilings_mps[stage + 1] - _AT_CEILING_MPS
        if at_ceiling or min(start_mps, end_mps, now.speed_mps) < _SLOW_MPS:
            length_m = self._progress_m[stage + 1] - self._progress_m[stage]
            planned_mps2 = (end_mps**2 - start_mps**2) / (2 * length_m)
            gain_per_s = max(self._gain_per_s, _FIRM_GAIN_PER_S)
            return now.resistance_n + now.inertia_kg * (planned_mps2 + gain_per_s * error_mps)
        if abs(motor_n) < _COASTING_SHARE * self._train.motor.force_kn * KILO:
            error_mps -= min(max(error_mps, -_COASTING_MPS), _COASTING_MPS)
            motor_n = 0.0
        elif abs(motor_n) < 0.97 * self._train.motor.force_kn * KILO:
            # The same work at a steady power, which loses least and stays within a power limit.
            soon_mps = now.speed_mps + now.acceleration_mps2 * self._lead_s
            motor_n *= min(max((start_mps + end_mps) / 2 / soon_mps, 0.7), 1.4)
        return motor_n - self._friction_n[stage] + now.inertia_kg * self._gain_per_s * error_mps

    def _speed_error(self, progress_m: float, speed_mps: float) -> float:
        """Planned less actual. At constant force, speed squared is linear in position."""
        i, nodes, speeds = self._stage(progress_m), self._progress_m, self._speeds_mps
        share = min(max((progress_m - nodes[i]) / (nodes[i + 1] - nodes[i]), 0.0), 1.0)
        planned = speeds[i] ** 2 + share * (speeds[i + 1] ** 2 - speeds[i] ** 2)
        return (planned - speed_mps**2) / max(
            sqrt(planned) + speed_mps,
            min(
                2 * _SLOW_MPS,
                2 * max(speeds[i], speeds[i + 1]),
            ),
            0.5,
        )

    def _spared_regeneration_n(self, stage: int) -> float:
        """A plan that prefers friction to what the motors could give is sparing the battery."""
        fastest_mps, planned_n = (
            max(self._speeds_mps[stage : stage + 2]),
            max(-self._motor_n[stage], 0.0),
        )
        spared = planned_n < 0.8 * self._train.motor.unfaded_regeneration_n(fastest_mps)
        return planned_n if spared else inf

    def _ramped_bounds_w(self, plan: SolvedPlan) -> tuple[list[float], list[float]]:
        """The fuel cell's powers at each node, from which it can ramp to the loads ahead."""
        x, times_s = plan.x, plan.times_s[:-1]
        load_w = plan.power_w(x.fuel_cell + x.discharge - x.recharge)
        battery_w = BATTERY_POWER_SHARE * self._train.battery.power_kw * KILO
        ramp_w = self._ramp_w_per_s * (times_s - times_s[0])
        floors_w = np.maximum.accumulate((load_w - battery_w - ramp_w)[::-1])[::-1] + ramp_w
        caps_w = np.minimum.accumulate((load_w + battery_w + ramp_w)[::-1])[::-1] - ramp_w
        return [*floors_w.tolist(), -inf], [*caps_w.tolist(), inf]

    def _band_w(self, stage: int, left_s: float) -> tuple[float, float]:
        """The fuel cell leaves its planned power to keep the battery from reversing, or to ramp."""
        planned_w, battery_w = self._fuel_cell_w[stage], self._battery_w[stage]
        steady = self._steadiness
        least_w = planned_w if battery_w < -self._no_battery_w else planned_w * steady
        most_w = planned_w if battery_w > self._no_battery_w else planned_w / max(steady, 1e-9)
        ramp_w = self._ramp_w_per_s * max(left_s, 0.0)
        floor_w, cap_w = self._floors_w[stage + 1] - ramp_w, self._caps_w[stage + 1] + ramp_w
        return min(max(least_w, floor_w), cap_w), min(max(most_w, floor_w), cap_w)
