"""The convex problem in CVXPY, one function for each piece of physics.

This is the statement of record. `statement_sparse` builds the same problem without CVXPY.
"""

from collections.abc import Callable

import cvxpy as cp
import numpy as np

from ...state import Values
from .coefficients import Problem
from .own_terms import Form
from .variables import KINDS, Variables

X = Variables[cp.Expression]


def speed_limits(x: X, problem: Problem) -> list[cp.Constraint]:
    """v² ≤ z ≤ limit². The present speed and the stops are fixed."""
    ceiling, free = problem.motion.ceiling, problem.motion.free > 0
    return [
        x.speed[free] >= 0,
        cp.square(x.speed[free]) <= x.speed_squared[free],
        x.speed_squared[free] <= ceiling[free] ** 2,
        x.speed[~free] == ceiling[~free],
        x.speed_squared[~free] == ceiling[~free] ** 2,
    ]


def stage_times(x: X, problem: Problem) -> list[cp.Constraint]:
    """Δt ≥ 2 Δs / (v_i + v_i+1) on the move, and Δt ≥ dwell at a platform."""
    motion = problem.motion
    moving = motion.standing == 0
    speed_sums = (x.speed[:-1] + x.speed[1:])[moving]
    return [
        square_over_at_most(np.sqrt(2 * motion.length[moving]), speed_sums, x.duration[moving]),
        x.duration >= motion.dwell,
    ]


def kinetic_energy_balance(x: X, problem: Problem) -> list[cp.Constraint]:
    """Kinetic energy rises by the work at the wheel, less gravity and Davis resistance."""
    motion = problem.motion
    resistance = (
        motion.fixed_work
        + cp.multiply(motion.work_per_speed, stage_mean(x.speed))
        + cp.multiply(motion.work_per_speed_squared, stage_mean(x.speed_squared))
    )
    gained = cp.multiply(motion.inertia / 2, cp.diff(x.speed_squared))
    return [gained == x.traction - x.regeneration - x.friction - resistance]


def motor_and_brake_limits(x: X, problem: Problem) -> list[cp.Constraint]:
    """A force limit is work ≤ F Δs, and the motors' power limit is work ≤ P Δt."""
    motion, link = problem.motion, problem.link
    motor = x.traction + link.regeneration_weight * x.regeneration
    return [
        *between(0.0, x.traction, motion.traction_work),
        *between(0.0, x.regeneration, motion.regeneration_work),
        *between(0.0, x.friction, motion.brake_work),
        motor <= cp.multiply(link.motor_power, x.duration),
        *(x.traction <= work + cp.multiply(power, x.duration) for work, power in motion.effort),
    ]


def brake_build_up(x: X, problem: Problem) -> list[cp.Constraint]:
    """A first-order lag closes only a share of the gap to the full force from stage to stage."""
    if problem.motion.brake_build is None:
        return []
    carried, added = problem.motion.brake_build
    return [x.friction[1:] <= cp.multiply(carried[1:], x.friction[:-1]) + added[1:]]


def acceleration_limits(x: X, problem: Problem) -> list[cp.Constraint]:
    """An acceleration a changes z by 2 a Δs."""
    if problem.motion.change is None:
        return []
    least, most = problem.motion.change
    return between(least, cp.diff(x.speed_squared), most)


def power_limits(x: X, problem: Problem) -> list[cp.Constraint]:
    """Energy ≤ P Δt for the fuel cell, the battery and the cooling."""
    return [
        x.fuel_cell >= cp.multiply(problem.fuel_cell.least_power, x.duration),
        x.fuel_cell <= cp.multiply(problem.fuel_cell.most_power, x.duration),
        x.discharge >= 0,
        x.recharge >= 0,
        x.discharge + x.recharge <= cp.multiply(problem.battery.power, x.duration),
        x.cooling >= 0,
        x.cooling <= cp.multiply(problem.heat.cooling_power, x.duration),
    ]


def hydrogen_in_the_tank(x: X, problem: Problem) -> list[cp.Constraint]:
    most = problem.fuel_cell.most_energy
    return [] if most is None else [cp.sum(x.fuel_cell) <= most]


def link_balance(x: X, problem: Problem) -> list[cp.Constraint]:
    """Fuel cell and battery supply at least the motors with their loss, auxiliaries and cooling."""
    link = problem.link
    supply = x.fuel_cell + x.discharge - x.recharge
    demand = (
        link.motor_draw * x.traction
        - link.motor_recovery * x.regeneration
        + cp.multiply(link.auxiliary_power, x.duration)
        + cp.multiply(link.cooling_draw, x.cooling)
    )
    motor = np.sqrt(link.motor_loss) * (x.traction + x.regeneration)
    return [square_over_at_most(motor, x.duration, supply - demand)]


def charge_balance(x: X, problem: Problem) -> list[cp.Constraint]:
    """Charge falls by at least the energy given and the resistive loss, and ends on target."""
    battery = problem.battery
    given = x.discharge - x.recharge
    loss = -cp.diff(x.charge) - given
    return [
        x.charge[0] == battery.initial,
        square_over_at_most(cp.multiply(np.sqrt(battery.loss), given), x.duration, loss),
        x.charge[1:] + x.undercharge >= battery.least,
        x.charge[1:] <= battery.most,
        *between(battery.final, x.charge[-1:] + x.shortfall, np.inf),
        x.undercharge >= 0,
        x.shortfall >= 0,
    ]


def battery_heat_balance(x: X, problem: Problem) -> list[cp.Constraint]:
    """Stored heat rises with throughput or circuit loss, and falls with leakage and cooling."""
    heat = problem.heat
    leakage = cp.multiply(heat.leakage_at_limit, x.duration)
    leakage += cp.multiply(heat.leakage_per_kelvin, x.temperature[1:])
    made = heat.capacity * cp.diff(x.temperature) + leakage + x.cooling
    if heat.circuit is None:
        balance = made == cp.multiply(heat.throughput, x.discharge + x.recharge)
    else:
        current = cp.multiply(np.sqrt(heat.circuit), x.discharge - x.recharge)
        balance = square_over_at_most(current, x.duration, made)
    return [
        x.temperature[0] == heat.initial,
        balance,
        x.temperature[1:] <= heat.ceiling + x.overheat,
        x.overheat >= 0,
    ]


def stack_heat_balance(x: X, problem: Problem) -> list[cp.Constraint]:
    """The hydrogen's energy that is not electricity warms the stack, and the radiator cools it."""
    stack, fit = problem.stack, problem.fuel_cell
    if stack is None:
        return [x.stack_overheat >= 0]
    stored = stack.capacity * cp.diff(cp.hstack([stack.initial, x.stack]))
    shed = cp.multiply(stack.radiator_at_limit, x.duration)
    shed += cp.multiply(stack.radiator_per_kelvin, x.stack)
    linear_heat = fit.idle * x.duration + (fit.linear - 1) * x.fuel_cell
    curved = np.sqrt(fit.quadratic) * x.fuel_cell
    return [
        square_over_at_most(curved, x.duration, stored + shed - linear_heat),
        x.stack >= stack.floor,
        x.stack <= stack.ceiling + x.stack_overheat,
        x.stack_overheat >= 0,
    ]


def timetable(x: X, problem: Problem) -> list[cp.Constraint]:
    """No departure before its time. An arrival after its time is priced."""
    times = problem.timetable
    return [
        x.clock == cp.cumsum(x.duration)[times.nodes - 1],
        *between(times.earliest, x.clock + x.early - x.grace - x.late, times.latest),
        *between(0.0, x.early, times.most_early),
        *between(0.0, x.grace, times.most_grace),
        x.late >= 0,
    ]


def passing_speeds(x: X, problem: Problem) -> list[cp.Constraint]:
    """Passing too slowly is priced."""
    times = problem.timetable
    if times.least_speed_squared is None:
        return []
    return [x.speed_squared[times.nodes] + x.slow >= times.least_speed_squared, x.slow >= 0]


def own_rows(x: X, problem: Problem) -> list[cp.Constraint]:
    """A user's constraints, and the epigraphs of the convex functions in their terms."""
    if not problem.own.variables:
        return []
    vector = cp.hstack([part for name in KINDS if (part := getattr(x, name)) is not None])

    def affine(form: Form) -> cp.Expression:
        return form.matrix(vector.size) @ vector + form.constant

    rows = [x.own >= 0]
    for value, over, own, _ in problem.own.hinges:
        if value.size and over is None:
            rows.append(affine(value) <= x.own[own])
        elif value.size and over is not None:
            rows.append(square_over_at_most(affine(value), affine(over), x.own[own]))
    return rows


PHYSICS: tuple[Callable[[X, Problem], list[cp.Constraint]], ...] = (
    speed_limits,
    stage_times,
    kinetic_energy_balance,
    motor_and_brake_limits,
    brake_build_up,
    acceleration_limits,
    power_limits,
    hydrogen_in_the_tank,
    link_balance,
    charge_balance,
    battery_heat_balance,
    stack_heat_balance,
    timetable,
    passing_speeds,
    own_rows,
)


def square_over_at_most(
    value: cp.Expression | Values, over: cp.Expression | Values, bound: cp.Expression
) -> cp.Constraint:
    """value² / over ≤ bound, entry by entry: a rotated second-order cone."""
    return cp.SOC(bound + over, cp.vstack([2 * value, bound - over]), axis=0)


def between(lower: Values, value: cp.Expression, upper: Values) -> list[cp.Constraint]:
    """Bounds entry by entry. An infinite one is left out, and equal ones make an equation."""
    low, high = np.broadcast_to(lower, value.shape), np.broadcast_to(upper, value.shape)
    fixed = low == high
    above, below = np.isfinite(low) & ~fixed, np.isfinite(high) & ~fixed
    return [
        *([value[fixed] == low[fixed]] if fixed.any() else []),
        *([value[above] >= low[above]] if above.any() else []),
        *([value[below] <= high[below]] if below.any() else []),
    ]


def stage_mean(at_nodes: cp.Expression) -> cp.Expression:
    return (at_nodes[:-1] + at_nodes[1:]) / 2
