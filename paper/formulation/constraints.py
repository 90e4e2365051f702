"""The paper's problem in CVXPY, one function for each of its models.

Both sides of each constraint are in SI. The last argument of `equal`, `at_most` and the cones is
the size that they are expected to have, by which the solver's rows are scaled.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import cvxpy as cp
import numpy as np
from cvxpy import multiply as times

from ...common.units import KILO, Floats
from ...controller.state import Values
from .intervals import STOP_SPEED_MPS
from .problem import PaperProblem
from .variables import PaperVariables

Term: TypeAlias = cp.Expression | Values


def equal(left: Term, right: Term, size: Values) -> cp.Constraint:
    return _over(left - right, size) == 0


def at_most(left: Term, right: Term, size: Values) -> cp.Constraint:
    return _over(left - right, size) <= 0


def between(least: Term, value: Term, most: Term, size: Values) -> list[cp.Constraint]:
    return [at_most(least, value, size), at_most(value, most, size)]


def squares_at_most(roots: Sequence[Term], bound: Term, size: Values) -> cp.Constraint:
    """Σ root² ≤ bound, entry by entry: a second-order cone."""
    scaled = [2 * _over(root, np.sqrt(size)) for root in roots]
    return cp.SOC(_over(bound, size) + 1, cp.vstack([*scaled, _over(bound, size) - 1]), axis=0)


def product_at_least(
    one: Term, other: Term, root: Term, one_size: Values, other_size: Values
) -> cp.Constraint:
    """root² ≤ one × other, with neither factor negative: a rotated second-order cone."""
    one, other = _over(one, one_size), _over(other, other_size)
    root = _over(root, np.sqrt(one_size * other_size))
    return cp.SOC(one + other, cp.vstack([2 * root, one - other]), axis=0)


def _over(value: Term, size: Values) -> cp.Expression:
    return cp.multiply(1 / size, value)


X = PaperVariables[cp.Expression]
Units = PaperVariables[Floats]

_TIME_SIZE_S = 100.0
_WINDOW_SIZE = 0.1


def hydrogen(x: X, problem: PaperProblem, unit: Units) -> cp.Expression:
    """Σ q_fc(F_fc, z) Δs, scaled so that each term is near one."""
    q, z, lengths = problem.fuel_cell, x.speed_squared[:-1], problem.intervals.lengths_m
    scale = lengths / np.mean(unit.fuel_cell * lengths)
    squares = cp.sum_squares(times(np.sqrt(q.p20 * scale), z))
    squares += cp.sum_squares(times(np.sqrt(q.p02 * scale), x.fuel_cell))
    return scale @ q.linear_part(x.fuel_cell, z) + squares


def longitudinal_speed(x: X, problem: PaperProblem, unit: Units) -> list[cp.Constraint]:
    """½ m_eq Δz = (F_m + F_brk − F_ext) Δs, with v² ≤ z ≤ limit²."""
    intervals, z, (a, b, c) = problem.intervals, x.speed_squared, problem.resistance
    external = a + times(b, x.speed) + times(c, z[:-1])
    gained = times(problem.train.inertia_kg / 2 / intervals.lengths_m, cp.diff(z))
    free = ~intervals.stopped[:-1]
    return [
        equal(z[0], problem.start_speed_mps**2, unit.speed_squared[0]),
        equal(gained, x.motor + x.brake - external, unit.motor),
        squares_at_most([x.speed[free]], z[:-1][free], unit.speed[free] ** 2),
        at_most(z[1:], intervals.limits_mps[1:] ** 2, intervals.limits_mps[1:] ** 2),
        *between(-problem.brake_force_n, x.brake, 0.0, unit.brake),
    ]


def station_stops(x: X, problem: PaperProblem, unit: Units) -> list[cp.Constraint]:
    """v = v_stop. z is held as well, or v² ≤ z would let the train keep its kinetic energy."""
    stopped = problem.intervals.stopped
    stops = [equal(x.speed_squared[stopped], STOP_SPEED_MPS**2, unit.speed_squared[stopped])]
    if (between_ends := stopped[:-1]).any():
        stops.append(equal(x.speed[between_ends], STOP_SPEED_MPS, unit.speed[between_ends]))
    return stops


def journey_time(x: X, problem: PaperProblem, unit: Units) -> list[cp.Constraint]:
    """Σ Δs λ_v = τ, with 1 ≤ v λ_v."""
    lengths = problem.intervals.lengths_m
    return [
        equal(lengths @ x.pace, problem.journey_time_s, _TIME_SIZE_S),
        product_at_least(x.speed, x.pace, np.ones_like(lengths), unit.speed, unit.pace),
    ]


def traction_motor(x: X, problem: PaperProblem, unit: Units) -> list[cp.Constraint]:
    """Limits of force and power, and q_m(F_m, z) + Q_cool / γ + P_aux λ_v ≤ F_fc + F_batt."""
    train, q, z = problem.train, problem.motor, x.speed_squared[:-1]
    least_n, most_n = problem.motor_force_n
    least_w, most_w = -train.motor.most_regeneration_w, train.motor.power_kw * KILO
    loads = x.cooling / train.cooling.cop + train.auxiliary_kw * KILO * x.pace
    spare = x.fuel_cell + x.battery - loads - q.linear_part(x.motor, z)
    return [
        *between(least_n, x.motor, most_n, unit.motor),
        *between(least_w * x.pace, x.motor, most_w * x.pace, unit.fuel_cell),
        squares_at_most([np.sqrt(q.p20) * z, np.sqrt(q.p02) * x.motor], spare, unit.motor / 10),
    ]


def fuel_cell(x: X, problem: PaperProblem, unit: Units) -> list[cp.Constraint]:
    """P_min λ_v ≤ F_fc ≤ P_max λ_v."""
    cell = problem.train.fuel_cell
    least_w, most_w = cell.min_kw * KILO, cell.max_kw * KILO
    return between(least_w * x.pace, x.fuel_cell, most_w * x.pace, unit.fuel_cell)


def state_of_charge(x: X, problem: PaperProblem, unit: Units) -> list[cp.Constraint]:
    """ζ falls by β F_batt Δs + λ_ζ, with α F_batt² Δs ≤ λ_ζ λ_v, and ends where it began."""
    battery, lengths, soc = problem.train.battery, problem.intervals.lengths_m, problem.start.soc
    fall = times(problem.beta * lengths, x.battery) + x.charge_lost
    root = times(np.sqrt(problem.alpha * lengths), x.battery)
    most_w = battery.power_kw * KILO
    return [
        equal(x.charge[0], 0.0, unit.charge[0]),
        equal(-cp.diff(x.charge), fall, unit.charge[1:]),
        equal(x.charge[-1], 0.0, unit.charge[-1]),
        product_at_least(x.charge_lost, x.pace, root, unit.charge_lost, unit.pace),
        *between(battery.soc_min, soc + x.charge[1:-1], battery.soc_max, _WINDOW_SIZE),
        *between(-most_w * x.pace, x.battery, most_w * x.pace, unit.battery),
    ]


def battery_temperature(x: X, problem: PaperProblem, unit: Units) -> list[cp.Constraint]:
    """m c ΔT = ((1 − η)(F_dis − F_chr) − h (T − T_amb) δ_t − Q_cool) Δs, under the limit."""
    battery, lengths = problem.train.battery, problem.intervals.lengths_m
    temperature = problem.start.battery_c + x.warming
    made = battery.throughput_heat_share * (x.discharge - x.recharge)
    above_air = temperature[:-1] - problem.ambient_c
    leaked = times(battery.leakage_w_per_k * problem.pace_s_per_m, above_air)
    rise = times(lengths / (battery.heat_capacity_kj_per_k * KILO), made - leaked - x.cooling)
    return [
        equal(x.warming[0], 0.0, unit.warming[0]),
        equal(cp.diff(x.warming), rise, unit.warming[1:] / 10),
        at_most(temperature[1:], battery.max_c, unit.warming[1:]),
        *between(0.0, x.cooling, problem.train.cooling.max_kw * KILO * x.pace, unit.cooling),
        *between(x.recharge, x.battery, x.discharge, unit.battery),
        *between(x.recharge, 0.0, x.discharge, unit.battery),
    ]


MODELS: tuple[Callable[[X, PaperProblem, Units], list[cp.Constraint]], ...] = (
    longitudinal_speed,
    station_stops,
    journey_time,
    traction_motor,
    fuel_cell,
    state_of_charge,
    battery_temperature,
)
