"""The paper's variables, and the unit in which the solver sees each."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...common.units import KILO, Floats
from .problem import PaperProblem

T = TypeVar("T")

_CHARGE_UNIT_S = 10.0
_LOST_SHARE = 0.01


class PaperVariables(NamedTuple, Generic[T]):
    """In SI. The three states have a value at each node, and the rest one in each interval.

    A force other than the first two is an energy per metre: times the speed, it is a power.
    """

    speed_squared: T
    """z."""
    charge: T
    """ζ − ζ_0."""
    warming: T
    """T_batt − T_batt,0."""
    motor: T
    """F_m."""
    brake: T
    """F_brk, which is negative."""
    fuel_cell: T
    """F_fc."""
    battery: T
    """F_batt."""
    cooling: T
    """Q_cool."""
    speed: T
    """v."""
    pace: T
    """λ_v, the time per metre."""
    charge_lost: T
    """λ_ζ, the charge that the resistance takes."""
    discharge: T
    """F_dis."""
    recharge: T
    """F_chr, which is negative."""


def units_of(problem: PaperProblem) -> PaperVariables[Floats]:
    """The size to expect of each variable, interval by interval.

    From a platform to full speed z changes by a factor of hundreds, and λ_v and the energies per
    metre by tens. No single unit for each would bring them all near one.
    """
    train, lengths = problem.train, problem.intervals.lengths_m
    speed, nodes = problem.typical_mps[:-1], np.ones_like(problem.typical_mps)
    power_w = train.fuel_cell.max_kw * KILO / 2
    supply = power_w / speed
    traction = np.full_like(speed, train.motor.force_kn * KILO / 2)
    return PaperVariables(
        speed_squared=problem.typical_mps**2,
        charge=nodes * problem.beta * power_w * _CHARGE_UNIT_S,
        warming=nodes,
        motor=traction,
        brake=traction,
        fuel_cell=supply,
        battery=supply,
        cooling=supply / 10,
        speed=speed,
        pace=1 / speed,
        charge_lost=problem.beta * supply * lengths * _LOST_SHARE,
        discharge=supply,
        recharge=supply,
    )
