"""The planner's model of the train: it turns a state and its conditions into a `Problem`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...scenarios.train import Train
from ...scenarios.units import GRAVITY_MPS2, KILO, Floats
from ..state import Conditions, State, Values
from .fits import fit_fuel_cell, fit_motor
from .grid import Horizon
from .policy import Policy
from .problem import (
    LENGTH_UNIT_M,
    SPEED_UNIT_MPS,
    TIME_UNIT_S,
    Battery,
    FuelCell,
    Heat,
    Link,
    Motion,
    Problem,
    Timetable,
)

# The energy unit, per kilogram of train: about 1 MJ for the HydroFLEX.
_ENERGY_UNIT_J_PER_KG = 5.0
# The temperature margin is released as a node comes within this time, down to this share of it.
# The room that this frees absorbs small errors without a sudden change of plan.
_MARGIN_RELEASE_S = 120.0
_MARGIN_KEPT = 0.4
# A battery above its ceiling is brought back with this share of the cooling.
_RECOVERY_SHARE = 0.5


@dataclass(frozen=True, slots=True)
class Request:
    """What one plan is asked for."""

    state: State
    horizon: Horizon
    conditions: Conditions
    expected_s: Floats
    """A guess at the time of each stage."""


def expected_durations_s(state: State, horizon: Horizon) -> Floats:
    """Flat-out running, stretched to fill the time that is left."""
    left_s = horizon.latest_s[-1] - state.time_s - horizon.dwells_s.sum()
    stretch = max(left_s / horizon.flat_out_s.sum(), 1.0) if np.isfinite(left_s) else 1.0
    durations: Floats = horizon.dwells_s + stretch * horizon.flat_out_s
    return durations


def _each(function: Callable[[float], float], values: Values) -> Values:
    if isinstance(values, np.ndarray):
        return np.array([function(value) for value in values.tolist()])
    return function(values)


class Model:
    """The nominal train with its convex fits, in the problem's units."""

    def __init__(self, train: Train, top_speed_mps: float, final_soc: float, policy: Policy):
        self.train = train
        self.policy = policy
        self.hydrogen = fit_fuel_cell(train.fuel_cell)
        self.motor = fit_motor(train.motor, top_speed_mps)
        self._unit_j = _ENERGY_UNIT_J_PER_KG * train.inertia_kg
        self._unit_w = self._unit_j / TIME_UNIT_S
        battery = train.battery
        margin = min(policy.soc_margin, (battery.soc_max - battery.soc_min) / 4)
        least_soc, most_soc = battery.soc_min + margin, battery.soc_max - margin
        self.final_j = battery.stored_j(min(max(final_soc, least_soc), most_soc))
        self._least_charge, self._most_charge = self._charge(least_soc), self._charge(most_soc)

    def problem(self, request: Request) -> Problem:
        battery = self._battery(request)
        timetable = self._timetable(request)
        waiting_w = self.hydrogen.at(float(np.max(request.conditions.auxiliary_w)))
        return Problem(
            state=request.state,
            horizon=request.horizon,
            energy_unit_j=self._unit_j,
            expected_duration=request.expected_s / TIME_UNIT_S,
            motion=self._motion(request),
            link=self._link(request.conditions),
            fuel_cell=self._fuel_cell(request.conditions),
            battery=battery,
            heat=self._heat(request, battery.loss),
            timetable=timetable,
            prices=self.policy.prices(
                waiting=waiting_w / self._unit_w,
                electricity=1 / self.train.fuel_cell.marginal_efficiency,
                deadlines=len(timetable.nodes),
            ),
        )

    def _charge(self, soc: float) -> float:
        return (self.train.battery.stored_j(soc) - self.final_j) / self._unit_j

    def _motion(self, request: Request) -> Motion:
        train, horizon, conditions = self.train, request.horizon, request.conditions
        per_newton = horizon.lengths_m / self._unit_j
        drag = conditions.drag_factor * per_newton
        weight_n = conditions.mass_kg * GRAVITY_MPS2
        rotating_kg = train.inertia_kg - train.mass_kg
        inertia = (conditions.mass_kg + rotating_kg) * SPEED_UNIT_MPS**2 / self._unit_j
        ceiling = horizon.ceilings_mps / SPEED_UNIT_MPS
        free = np.sign(ceiling)
        free[0] = 0
        grip_n = conditions.adhesion * weight_n
        motor_n = np.minimum(train.motor.force_kn * KILO, grip_n * train.driven_share)
        brake_work = np.minimum(train.brake_force_kn * KILO, grip_n) * per_newton
        # However fast the train is, the first stage may shed that speed: no state is infeasible.
        brake_work[0] += np.max(inertia) * ceiling[0] ** 2 / 2
        rises = (horizon.heights_m[1:] - horizon.heights_m[:-1]) / self._unit_j
        return Motion(
            length=horizon.lengths_m / LENGTH_UNIT_M,
            dwell=horizon.dwells_s / TIME_UNIT_S,
            standing=1 - np.sign(per_newton),
            free=free,
            ceiling=ceiling,
            inertia=inertia,
            fixed_work=train.davis_a_n * drag + weight_n * rises,
            work_per_speed=train.davis_b_ns_per_m * SPEED_UNIT_MPS * drag,
            work_per_speed_squared=train.davis_c_ns2_per_m2 * SPEED_UNIT_MPS**2 * drag,
            motor_work=motor_n * per_newton,
            brake_work=brake_work,
        )

    def _link(self, conditions: Conditions) -> Link:
        cooling = self.train.cooling
        cop = _each(partial(cooling.cop_at, cooling.max_kw * KILO), conditions.ambient_c)
        return Link(
            motor_power=self.train.motor.power_kw * KILO / self._unit_w,
            motor_draw=self.motor.draw,
            motor_recovery=self.motor.recovery,
            motor_loss=self.motor.loss_per_w * self._unit_w,
            auxiliary_power=conditions.auxiliary_w / self._unit_w,
            cooling_draw=1 / cop,
        )

    def _fuel_cell(self, conditions: Conditions) -> FuelCell:
        most = conditions.fuel_cell_max_w / self._unit_w
        return FuelCell(
            least_power=np.minimum(self.train.fuel_cell.min_kw * KILO / self._unit_w, most),
            most_power=most,
            idle=self.hydrogen.idle_w / self._unit_w,
            linear=self.hydrogen.linear,
            quadratic=self.hydrogen.quadratic_per_w * self._unit_w,
        )

    def _battery(self, request: Request) -> Battery:
        battery, soc = self.train.battery, request.state.soc
        initial = self._charge(soc)
        resistance_ohm = _each(battery.resistance_at, request.conditions.battery_c)
        return Battery(
            initial=initial,
            least=min(self._least_charge, initial),
            most=max(self._most_charge, initial),
            power=self.policy.battery_power_share * battery.power_kw * KILO / self._unit_w,
            loss=resistance_ohm * self._unit_w / battery.open_circuit_v(soc) ** 2,
        )

    def _heat(self, request: Request, loss: Values) -> Heat:
        battery, conditions = self.train.battery, request.conditions
        capacity_j = battery.heat_capacity_kj_per_k * KILO
        initial = request.state.battery_c - battery.max_c
        released = np.exp(-np.cumsum(request.expected_s) / _MARGIN_RELEASE_S)
        ceiling = -self.policy.temperature_margin_k * (1 - (1 - _MARGIN_KEPT) * released)
        removable_j = np.cumsum(conditions.cooling_max_w * request.expected_s)
        recovering = initial - _RECOVERY_SHARE * removable_j / capacity_j
        circuit, factor = battery.heat == "circuit", conditions.battery_heat_factor
        leakage = battery.leakage_w_per_k
        return Heat(
            initial=initial,
            ceiling=np.maximum(ceiling, recovering),
            capacity=capacity_j / self._unit_j,
            throughput=0.0 if circuit else factor * battery.throughput_heat_share,
            circuit=factor * loss if circuit else None,
            leakage_at_limit=leakage * (battery.max_c - conditions.ambient_c) / self._unit_w,
            leakage_per_kelvin=leakage * request.expected_s / self._unit_j,
            cooling_power=conditions.cooling_max_w / self._unit_w,
        )

    def _timetable(self, request: Request) -> Timetable:
        horizon, now_s, grace_s = request.horizon, request.state.time_s, self.policy.grace_s
        latest = (horizon.latest_s - grace_s - now_s) / TIME_UNIT_S
        earliest = np.minimum((horizon.earliest_s - now_s) / TIME_UNIT_S, latest)
        most_early = np.zeros_like(latest)
        if np.isfinite(latest[-1]):
            earliest[-1], most_early[-1] = latest[-1], np.inf
        return Timetable(horizon.timed_nodes, earliest, latest, most_early, grace_s / TIME_UNIT_S)
