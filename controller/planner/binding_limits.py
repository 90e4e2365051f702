"""Which limits make a plan late, from its multipliers, and the scenario keys that set them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...common.units import Floats
from ...scenarios.nominal.track import Track
from ...scenarios.nominal.train import Train
from ..envelope.flat_out_profile import flat_out_speeds, running_times_s
from ..state import Values
from .plan import SolvedPlan
from .problem.coefficients import SPEED_UNIT_MPS, TIME_UNIT_S
from .problem.own_terms import family_of


class BindingLimit(NamedTuple):
    name: str
    keys: str
    margin_key: str | None = None
    """The setting by which the controller stays inside it, besides those of `MARGINS`."""

    def blamed_for(self, delay: str) -> str:
        return f"{self.name}: {delay}" + (f" ({self.keys})" if self.keys else "")


BATTERY_HEAT = BindingLimit(
    "battery temperature limit",
    "train.cooling.max_kw, train.battery.max_c",
    "controller.temperature_margin_k",
)
STACK_HEAT = BindingLimit(
    "stack temperature limit", "train.fuel_cell.radiator_kw_per_k", "controller.stack_margin_k"
)
CHARGE = BindingLimit(
    "battery charge limit", "initial.soc, train.battery.soc_min", "controller.soc_margin"
)
TANK = BindingLimit("hydrogen in the tank", "initial.hydrogen_kg, train.fuel_cell.tank_kg")
FUEL_CELL_POWER = BindingLimit("fuel-cell power", "train.fuel_cell.max_kw")
BATTERY_POWER = BindingLimit("battery power", "train.battery.power_kw")
MOTOR_POWER = BindingLimit("motor power", "train.motor.power_kw")
MOTOR_FORCE = BindingLimit("tractive force", "train.motor.force_kn, train.adhesion")
EFFORT = BindingLimit("tractive effort", "train.motor.tractive_effort")
BRAKE = BindingLimit("brake force", "train.brake_force_kn, train.adhesion")
COMFORT = BindingLimit(
    "acceleration limits", "train.max_acceleration_mps2, train.max_deceleration_mps2"
)
SPEED = BindingLimit("speed limits", "route.speed_limit_kmh, train.max_speed_kmh")
MARGINS = BindingLimit(
    "controller's margins", "controller.speed_margin_kmh, controller.brake_share"
)

_SUPPLY = BATTERY_HEAT, STACK_HEAT, CHARGE, TANK, FUEL_CELL_POWER, BATTERY_POWER
RUNNING = SPEED, MOTOR_POWER, MOTOR_FORCE, EFFORT, BRAKE, COMFORT
LIMITS = {limit.name: limit for limit in (*_SUPPLY, *RUNNING, MARGINS)}

# A rating is eased by this share. A limit of the supply is named if easing it saves this much.
_EASED = 0.1
_BLAME_S = 2.0


def supply_limits(plan: SolvedPlan) -> list[BindingLimit]:
    """The limits of power, charge and heat, and the user's, that slow the train: dearest first."""
    saved_s = _saved_s(plan)
    blamed = [limit for limit in saved_s if limit not in RUNNING and saved_s[limit] > _BLAME_S]
    return sorted(blamed, key=saved_s.__getitem__, reverse=True)


def binding_limits(plan: SolvedPlan) -> list[BindingLimit]:
    """Those, and the most costly limit of flat-out running, unless one of them costs more."""
    supply, saved_s = supply_limits(plan), _saved_s(plan)
    dearest = max([*supply, *RUNNING], key=saved_s.__getitem__)
    return supply if dearest in supply else [*supply, dearest]


def margins_cost_s(plan: SolvedPlan, node: int, train: Train, track: Track) -> float:
    """About how much sooner the train could be at a node, if it ran up to the posted limits.

    The multipliers and flat-out running each overestimate that, so this is the lesser of the two.
    """
    horizon = plan.problem.horizon
    positions_m, lengths_m = horizon.positions_m, horizon.lengths_m
    limits = np.array([track.limit_mps(s) for s in positions_m[:-1] + lengths_m / 2])
    posted = np.minimum(np.r_[limits[0], limits], np.r_[limits, limits[-1]])
    posted = np.where(plan.problem.motion.free, posted, horizon.ceilings_mps)

    def flat_out_s(ceilings_mps: Floats) -> float:
        speeds_mps = flat_out_speeds(train, track, positions_m, ceilings_mps)
        return float(running_times_s(lengths_m, speeds_mps)[:node].sum())

    room = (posted**2 - horizon.ceilings_mps**2) / SPEED_UNIT_MPS**2
    by_running_s = flat_out_s(horizon.ceilings_mps) - flat_out_s(posted)
    return min(_worth_s(plan, "speed_limit", room), by_running_s)


def _saved_s(plan: SolvedPlan) -> dict[BindingLimit, float]:
    """To first order, what easing each limit a little would save. Amounts are in plan units."""
    problem, x = plan.problem, plan.x
    motion, time = problem.motion, _EASED * x.duration
    # Fuel cell and battery add up, so a small battery is eased as far as the fuel cell is.
    fuel_cell = problem.fuel_cell.most_power
    battery = np.maximum(problem.battery.power, fuel_cell)
    efforts = (
        _worth_s(plan, f"effort_{line}", _EASED * x.traction) for line in range(len(motion.effort))
    )
    own: dict[BindingLimit, float] = defaultdict(float)
    for index, hinge in enumerate(problem.own.hinges):
        if hinge.constraint_of:
            limit = BindingLimit(f"constraint {hinge.constraint_of}", "controller.terms")
            own[limit] += _worth_s(plan, family_of(index), _EASED)
    return own | {
        BATTERY_HEAT: _worth_s(plan, "temperature", 1.0),
        STACK_HEAT: _worth_s(plan, "stack", 5.0),
        CHARGE: _worth_s(plan, "least_charge", 10.0, bound=-1),
        TANK: _worth_s(plan, "tank", 20.0),
        FUEL_CELL_POWER: _worth_s(plan, "fuel_cell_most", fuel_cell * time),
        BATTERY_POWER: _worth_s(plan, "battery", battery * time),
        SPEED: _worth_s(plan, "speed_limit", 2 * _EASED * motion.free * motion.ceiling**2),
        MOTOR_POWER: _worth_s(plan, "motor", problem.link.motor_power * time, bound=-1),
        MOTOR_FORCE: _worth_s(plan, "traction", _EASED * motion.traction_work),
        EFFORT: sum(efforts),
        BRAKE: _worth_s(plan, "friction", _EASED * motion.brake_work),
        COMFORT: sum(
            _worth_s(plan, "change", _EASED * np.abs(np.diff(x.speed_squared)), bound)
            for bound in (-1, 1)
        ),
    }


def _worth_s(plan: SolvedPlan, family: str, eased: Values, bound: int = 1) -> float:
    """The lateness saved by moving a family's upper bounds, or with −1 its lower ones."""
    dual, families = plan.solution.dual, plan.program.families
    assert dual is not None
    if family not in families:
        return 0.0
    prices = np.maximum(bound * dual[families[family].rows], 0)
    return float((prices * eased).sum()) * TIME_UNIT_S / plan.problem.prices.late
