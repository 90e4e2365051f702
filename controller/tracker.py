"""Follows a plan between solves: its forces fed forward, its speed fed back."""

from bisect import bisect_right
from math import inf, sqrt

from ..scenarios.settings import ControllerSettings
from ..scenarios.train import Train
from ..scenarios.units import KILO, KWH
from ..signals import CYCLE_S
from .demand import Demand
from .estimator import Estimate
from .planner.plan import Plan

# A train this little too fast is left to the motors, because friction wastes the energy.
_FRICTION_DEADBAND_MPS = 0.3
# Near rest, a small error of position would look like a large one of speed.
_SLOW_MPS = 3.0
# Below these shares of their limits, a plan's friction and battery power count as none.
_NO_FRICTION = 0.01
_NO_BATTERY = 0.002
# A plan is outdated once the train is this far behind it.
_STRAYED_S = 45.0
_STRAYED_SOC = 0.04
# Where changes are priced, the tracker must not add its own: it holds the fuel cell closer to the
# plan, and eases the steps of force between stages. At these prices it does so by half.
_HALF_STEADY_G = 0.1
_HALF_EASED_G = 10.0
_LONGEST_EASING_S = 1.5


class Tracker:
    """One plan, read by position, so that a train that is late still brakes in the right place."""

    def __init__(self, plan: Plan, train: Train, settings: ControllerSettings) -> None:
        x, horizon = plan.x, plan.problem.horizon
        self._motor = train.motor
        self._gain_per_s = settings.speed_gain_per_s
        ramp_g, jerk_g = settings.fuel_cell_ramp_cost_g, settings.jerk_cost_g
        self._steadiness = ramp_g / (ramp_g + _HALF_STEADY_G)
        easing_s = _LONGEST_EASING_S * jerk_g / (jerk_g + _HALF_EASED_G)
        self._easing = CYCLE_S / (CYCLE_S + easing_s)
        self.force_n = 0.0
        """The last one demanded. A new plan's tracker carries on from it."""
        self._plan, self._battery = plan, train.battery
        self._lead_s = train.motor.delay_s + train.motor.lag_s + easing_s
        self._no_friction_n = _NO_FRICTION * train.motor.force_kn * KILO
        self._no_battery_w = _NO_BATTERY * train.battery.power_kw * KILO
        self._progress_m: list[float] = horizon.progress_m.tolist()
        self._lengths_m: list[float] = horizon.lengths_m.tolist()
        self._times_s: list[float] = plan.times_s.tolist()
        self._speeds_squared: list[float] = (plan.speeds_mps**2).tolist()
        self._motor_n: list[float] = plan.force_n(x.traction - x.regeneration).tolist()
        self._friction_n: list[float] = plan.force_n(x.friction).tolist()
        self._fuel_cell_w: list[float] = plan.power_w(x.fuel_cell).tolist()
        self._battery_w: list[float] = plan.power_w(x.discharge - x.recharge).tolist()
        self._cooling_w: list[float] = plan.power_w(x.cooling).tolist()

    def demand(self, now: Estimate, stops_m: list[float]) -> Demand:
        lead_s = self._lead_s + now.reading.command_delay_s
        if now.standing_at is not None:
            stage = self._stage(stops_m[now.standing_at] + now.standing_at + 0.5)
            waiting = now.reading.time_s + lead_s < self._times_s[stage + 1]
            if now.reading.doors_open or (waiting and self._lengths_m[stage] == 0):
                self.force_n = 0.0
                return self._demand(stage, 0.0, inf, hold=True)

        # Progress counts a metre for each dwell passed. Both look-ups stay on the present leg.
        goal = now.reading.next_stop
        first, last = stops_m[goal - 1] + goal + 1e-3, stops_m[goal] + goal - 1e-3
        progress = min(max(now.position_m + goal, first), last)
        stage = self._stage(min(progress + now.speed_mps * lead_s, last))
        error_mps = self._speed_error(progress, now.speed_mps)

        stiffness = now.inertia_kg * self._gain_per_s
        motor_n, friction_n = self._motor_n[stage], self._friction_n[stage]
        most_regeneration_n = max(-motor_n, 0.0) if friction_n > self._no_friction_n else inf
        most_braking_n = (
            self._motor.unfaded_regeneration_n(now.speed_mps)
            + friction_n
            + stiffness * max(-error_mps - _FRICTION_DEADBAND_MPS, 0.0)
        )
        force_n = max(motor_n - friction_n + stiffness * error_mps, -most_braking_n)
        self.force_n += self._easing * (force_n - self.force_n)
        return self._demand(stage, self.force_n, most_regeneration_n)

    def outdated(self, now: Estimate) -> str | None:
        """Why the plan no longer fits the train, if it does not."""
        plan, reading = self._plan, now.reading
        stage = self._stage(now.position_m + reading.next_stop + 0.5 * reading.doors_open)
        if reading.time_s > self._times_s[stage + 1] + _STRAYED_S:
            return "the train is far behind its last plan"
        gained = plan.x.charge[stage : stage + 2].min() - plan.x.charge[0]
        gained_kwh = gained * plan.problem.energy_unit_j / KWH
        planned_soc = plan.problem.state.soc + gained_kwh / self._battery.capacity_kwh
        if now.soc < planned_soc - _STRAYED_SOC:
            return "the charge is far below its last plan"
        return None

    def _stage(self, progress_m: float) -> int:
        return bisect_right(self._progress_m, progress_m, 1, len(self._progress_m) - 1) - 1

    def _speed_error(self, progress_m: float, speed_mps: float) -> float:
        """Planned less actual. At constant force, speed squared is linear in position."""
        i, nodes, squares = self._stage(progress_m), self._progress_m, self._speeds_squared
        share = max((progress_m - nodes[i]) / (nodes[i + 1] - nodes[i]), 0.0)
        planned = squares[i] + share * (squares[i + 1] - squares[i])
        return (planned - speed_mps**2) / max(sqrt(planned) + speed_mps, 2 * _SLOW_MPS)

    def _demand(
        self, stage: int, force_n: float, regeneration_n: float, hold: bool = False
    ) -> Demand:
        """The fuel cell leaves its planned power only to keep the battery from reversing."""
        planned_w, battery_w = self._fuel_cell_w[stage], self._battery_w[stage]
        steady = self._steadiness
        least_w = planned_w if battery_w < -self._no_battery_w else planned_w * steady
        most_w = planned_w if battery_w > self._no_battery_w else planned_w / max(steady, 1e-9)
        return Demand(force_n, least_w, most_w, self._cooling_w[stage], regeneration_n, hold)
