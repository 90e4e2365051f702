"""What a plan's multipliers say of each stage: the limits that bind, and the shadow prices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.units import HYDROGEN_J_PER_KG, KILO, KWH, Floats
from . import binding_limits as limits
from .plan import SolvedPlan
from .problem.affine import Ints
from .problem.coefficients import TIME_UNIT_S
from .problem.own_terms import family_of
from .problem.variables import Per

Bools = NDArray[np.bool_]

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
    due = problem.timetable.nodes.searchsorted(np.arange(problem.horizon.stages), "right")
    grams = KILO * problem.energy_unit_j / HYDROGEN_J_PER_KG
    return ShadowPrices(
        plan.multipliers("clock")[due] * (grams / TIME_UNIT_S),
        plan.multipliers("charge") * per_kwh,
        plan.heat_prices * per_kwh,
    )


def binding_stages(plan: SolvedPlan) -> dict[str, Bools]:
    """For each limit that binds at all, whether it does so in each stage or at its end."""
    problem, dual = plan.problem, plan.solution.dual
    assert dual is not None
    families, count = plan.program.families, problem.horizon.stages
    at_bound = {_UPPER: dual > _BINDS, _LOWER: dual < -_BINDS}
    # A family with no rows may start past the end.
    starts = [min(family.rows.start, len(dual) - 1) for family in families.values()]
    is_met = {bound: np.logical_or.reduceat(at, starts).tolist() for bound, at in at_bound.items()}
    found: dict[str, Bools] = {}

    def add(name: str, stages: Bools) -> None:
        if np.count_nonzero(stages):
            found[name] = found[name] | stages if name in found else stages

    def at(stages: Ints) -> Bools:
        return np.bincount(stages, minlength=count) > 0

    moving = problem.motion.standing == 0
    for index, (family, (rows, per)) in enumerate(families.items()):
        for name, bound in _LIMITS.get(family) or _EFFORT * family.startswith("effort"):
            if not is_met[bound][index]:
                continue
            binds = at_bound[bound][rows]
            if per is Per.NODE:
                binds = binds[1:] & (problem.motion.free[1:] > 0)
            elif per is Per.TIMED_NODE:
                binds = at(problem.timetable.nodes[binds] - 1)
            elif per is Per.JOURNEY:
                binds = binds.repeat(count)
            add(name, binds & moving if family in _WHILE_MOVING else binds)
    for index, hinge in enumerate(problem.own.hinges):
        if hinge.constraint_of:
            places_m = hinge.value.places_m[plan.multipliers(family_of(index)) > _BINDS]
            stages = np.searchsorted(problem.horizon.progress_m[1:-1], places_m)
            add(f"constraint {hinge.constraint_of}", at(stages))
    return found
