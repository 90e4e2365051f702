"""The solved problem, and how tight its relaxations are."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.units import HYDROGEN_J_PER_KG, KILO, Floats
from .problem import PaperProblem
from .variables import PaperVariables


class PaperGaps(NamedTuple):
    """The slack of each relaxation, summed over the journey, as a share of a total."""

    time: float
    """1 ≤ v λ_v, of the journey time."""
    speed: float
    """v² ≤ z, of Σ z Δs."""
    link: float
    """The balance of the DC link. This and the rest are shares of the energy supplied."""
    charge: float
    """α F_batt² Δs ≤ λ_ζ λ_v."""
    recharge: float
    """F_chr ≤ F_batt, 0."""
    discharge: float
    """F_batt, 0 ≤ F_dis."""


@dataclass(frozen=True)
class PaperPlan:
    problem: PaperProblem
    x: PaperVariables[Floats]
    accurate: bool
    """Whether the solver met its tolerance."""

    @property
    def durations_s(self) -> Floats:
        return self.problem.intervals.lengths_m * self.x.pace

    @property
    def motor_electricity_n(self) -> Floats:
        return self.problem.motor.at(self.x.motor, self.x.speed_squared[:-1])

    @property
    def hydrogen_kg(self) -> Floats:
        """Used in each interval."""
        per_metre = self.problem.fuel_cell.at(self.x.fuel_cell, self.x.speed_squared[:-1])
        return per_metre * self.problem.intervals.lengths_m / HYDROGEN_J_PER_KG

    @property
    def temperatures_c(self) -> Floats:
        """At each node, with |F_batt| in place of F_dis − F_chr.

        Where the limit costs nothing, the solver may leave any slack in those two, and its own
        temperature is then too high.
        """
        problem, battery = self.problem, self.problem.train.battery
        kelvin_per_n = problem.intervals.lengths_m / (battery.heat_capacity_kj_per_k * KILO)
        net_n = battery.throughput_heat_share * np.abs(self.x.battery) - self.x.cooling
        leaks = battery.leakage_w_per_k * problem.pace_s_per_m * kelvin_per_n
        temperatures = [problem.start.battery_c]
        for rise, leak in zip(net_n * kelvin_per_n, leaks, strict=True):
            now = temperatures[-1]
            temperatures.append(now + rise - leak * (now - problem.ambient_c))
        return np.array(temperatures)

    @property
    def gaps(self) -> PaperGaps:
        x, problem, train = self.x, self.problem, self.problem.train
        lengths, z = problem.intervals.lengths_m, x.speed_squared[:-1]
        given, taken = np.maximum(x.battery, 0), np.minimum(x.battery, 0)
        supplied = x.fuel_cell + given + np.maximum(-x.motor, 0)
        loads = x.cooling / train.cooling.cop + train.auxiliary_kw * KILO * x.pace
        lost = x.charge_lost / lengths - problem.alpha * x.battery**2 / x.pace

        def share(slack: Floats, total: Floats) -> float:
            return float(np.maximum(slack, 0) @ lengths) / max(float(total @ lengths), 1.0)

        return PaperGaps(
            time=share(x.pace - 1 / x.speed, x.pace),
            speed=share(z - x.speed**2, z),
            link=share(x.fuel_cell + x.battery - self.motor_electricity_n - loads, supplied),
            charge=share(lost / problem.beta, supplied),
            recharge=share(taken - x.recharge, supplied),
            discharge=share(x.discharge - given, supplied),
        )
