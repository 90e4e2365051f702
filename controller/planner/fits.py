"""Convex fits to the train's own efficiency maps."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from ...scenarios.powertrain import FuelCell, Motor
from ...scenarios.units import KILO

_SAMPLES = 41


@dataclass(frozen=True, slots=True)
class HydrogenFit:
    """Hydrogen power = idle + linear × P + quadratic × P², for electrical power P."""

    idle_w: float
    linear: float
    quadratic_per_w: float

    def at(self, power_w: float) -> float:
        return self.idle_w + (self.linear + self.quadratic_per_w * power_w) * power_w


@dataclass(frozen=True, slots=True)
class MotorFit:
    """Electrical power = draw × P + loss × P² driving, and −recovery × P + loss × P² braking."""

    draw: float
    recovery: float
    loss_per_w: float


def fit_fuel_cell(fuel_cell: FuelCell) -> HydrogenFit:
    """Least squares over the running range, held convex and rising."""
    max_w = fuel_cell.max_kw * KILO
    loads = np.linspace(fuel_cell.min_kw / fuel_cell.max_kw, 1, _SAMPLES)
    hydrogen = [fuel_cell.hydrogen_w(load * max_w) / max_w for load in loads]
    basis = np.vander(loads, 3, increasing=True)
    idle, linear, quadratic = lsq_linear(basis, hydrogen, ([0, 1, 0], np.inf), "bvls").x.tolist()
    return HydrogenFit(idle * max_w, linear, quadratic / max_w)


def fit_motor(motor: Motor, top_speed_mps: float) -> MotorFit:
    """Least squares over the motor's envelope up to a speed, held convex and lossy."""
    max_w = motor.power_kw * KILO
    basis, electrical = [], []
    for speed in np.linspace(0, top_speed_mps, _SAMPLES)[1:].tolist():
        for force in np.linspace(0, motor.traction_limit_n(speed), _SAMPLES // 2)[1:].tolist():
            load = force * speed / max_w
            basis += [(load, 0.0, load**2), (0.0, -load, load**2)]
            electrical += [motor.electrical_w(sign * force, speed) / max_w for sign in (1, -1)]
    bounds = ([1, 0, 0], [np.inf, 1, np.inf])
    draw, recovery, loss = lsq_linear(np.array(basis), electrical, bounds, "bvls").x.tolist()
    return MotorFit(draw, recovery, loss / max_w)
