"""What a plan's multipliers say of each stage: the limits that bind, and the shadow prices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.units import HYDROGEN_J_PER_KG, KILO, KWH, Floats
from . import binding_limits as limits
from .plan import SolvedPlan
from .problem.coefficients import TIME_UNIT_S
from .problem.own_terms import family_of
from .problem.variables import Per

# In the problem's units. A smaller multiplier is the solver's rounding.
_BINDS = 1e-3
_UPPER, _LOWER = 1, -1
_WHILE_MOVING = {"speed_limit", "traction", "regeneration", "friction", "brake_build", "change"}
_LIMITS = {
    "speed_limit": [("speed limit or braking curve", _UPPER)],
    "traction": [(limits.MOTOR_FORCE.name, _UPPER)],
    "motor": [(limits.MOTOR_POWER.name, _LOWER)],
    "regeneration": [("regenerative force", _UPPER)],
    "friction": [(limits.BRAKE.name, _UPPER)],
    "brake_build": [(limits.BRAKE.name, _UPPER)],
    "change": [(limits.COMFORT.name, _UPPER), (limits.COMFORT.name, _LOWER)],
    "fuel_cell_most": [(limits.FUEL_CELL_POWER.name, _UPPER)],
    "fuel_cell_least": [("least fuel-cell power", _LOWER)],
    "battery": [(limits.BATTERY_POWER.name, _UPPER)],
    "cooling_most": [("cooling power", _UPPER)],
    "least_charge": [(limits.CHARGE.name, _LOWER)],
    "most_charge": [(limits.CHARGE.name, _UPPER)],
    "temperature": [(limits.BATTERY_HEAT.name, _UPPER)],
    "stack": [(limits.STACK_HEAT.name, _UPPER)],
    "tank": [(limits.TANK.name, _UPPER)],
    "timetable": [("timetable", _UPPER), ("timetable", _LOWER)],
}
_EFFORT = [(limits.EFFORT.name, _UPPER)]


class ShadowPrices(NamedTuple):
    """What the objective, in grams of hydrogen, would rise by for a little more of each."""

    time_g_per_s: Floats
    """Time lost in the stage."""
    charge_g_per_kwh: Floats
    """Energy lost from the battery."""
    heat_g_per_kwh: Floats
    """Heat put into the battery."""


def shadow_prices(plan: SolvedPlan) -> ShadowPrices:
    problem, per_kwh = plan.problem, KILO * KWH / HYDROGEN_J_PER_KG
    due = np.searchsorted(problem.timetable.nodes, np.arange(problem.horizon.stages), "right")
    grams = KILO * problem.energy_unit_j / HYDROGEN_J_PER_KG
    # Heat enters the equation of the throughput model, and the circuit's cone, on opposite sides.
    heat_sign = -1 if problem.heat.circuit is None else 1
    return ShadowPrices(
        plan.multipliers("clock")[due] * (grams / TIME_UNIT_S),
        plan.multipliers("charge") * per_kwh,
        plan.multipliers("heat") * (heat_sign * per_kwh),
    )


def binding_stages(plan: SolvedPlan) -> dict[str, NDArray[np.bool_]]:
    """For each limit that binds at all, whether it does so in each stage or at its end."""
    problem, dual = plan.problem, plan.solution.dual
    assert dual is not None
    at_bound = {_UPPER: dual > _BINDS, _LOWER: dual < -_BINDS}
    found: dict[str, NDArray[np.bool_]] = {}

    def add(name: str, stages: NDArray[np.bool_]) -> None:
        if stages.any():
            found[name] = found[name] | stages if name in found else stages

    def at(stages: NDArray[np.intp]) -> NDArray[np.bool_]:
        return np.bincount(stages, minlength=problem.horizon.stages) > 0

    moving = problem.motion.standing == 0
    for family, (rows, per) in plan.program.families.items():
        for name, bound in _EFFORT if family.startswith("effort") else _LIMITS.get(family, ()):
            binds = at_bound[bound][rows]
            if per is Per.NODE:
                binds = binds[1:] & (problem.motion.free[1:] > 0)
            elif per is Per.TIMED_NODE:
                binds = at(problem.timetable.nodes[binds] - 1)
            elif per is Per.JOURNEY:
                binds = binds.repeat(problem.horizon.stages)
            add(name, binds & moving if family in _WHILE_MOVING else binds)
    for index, hinge in enumerate(problem.own.hinges):
        if hinge.constraint_of:
            places_m = hinge.value.places_m[plan.multipliers(family_of(index)) > _BINDS]
            stages = np.searchsorted(problem.horizon.progress_m[1:-1], places_m)
            add(f"constraint {hinge.constraint_of}", at(stages))
    return found
