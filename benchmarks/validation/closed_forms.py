"""The plant against the solutions of its own differential equations."""

from math import atan, exp, sqrt, tan

from hydrail.common.units import HOUR, KILO, KMH
from hydrail.plant import Plant
from hydrail.plant.records import Sample
from hydrail.scenarios.scenario import Scenario
from hydrail.signals import CYCLE_S, Command

from .figure import Figure

_LEVEL = {"points": [{"position_m": 0, "height_m": 0}, {"position_m": 20_000, "height_m": 0}]}
_START_KMH = 100.0
_TOLERANCE = 1e-4


def coasting() -> Figure:
    """m dv/dt = −(a + b v + c v²) has a tangent for its solution."""
    scenario, span_s = _level(initial={"speed_kmh": _START_KMH}), 300.0
    train = scenario.train
    a, b, c = train.davis_a_n, train.davis_b_ns_per_m, train.davis_c_ns2_per_m2
    root = sqrt(4 * a * c - b * b)
    angle = atan((2 * c * _START_KMH * KMH + b) / root) - root * span_s / (2 * train.inertia_kg)
    exact_kmh = (root * tan(angle) - b) / (2 * c) / KMH
    end = _hold(scenario, Command(), span_s)
    name = "Speed after coasting for 300 s from 100 km/h"
    return Figure(name, "km/h", exact_kmh, end.speed_kmh, _TOLERANCE)


def braking() -> Figure:
    """A constant force behind a delay and a first-order lag, with no drag."""
    no_drag = {"davis_a_n": 0, "davis_b_ns_per_m": 0, "davis_c_ns2_per_m2": 0}
    scenario = _level(train=no_drag, initial={"speed_kmh": _START_KMH})
    train, speed_mps = scenario.train, _START_KMH * KMH
    force_n, lag_s = train.brake_force_kn * KILO, train.brake_lag_s
    rate = force_n / train.inertia_kg
    exact_m = (
        speed_mps * (train.brake_delay_s + lag_s) + (speed_mps**2 / rate - rate * lag_s**2) / 2
    )
    end = _hold(scenario, Command(brake_force_n=force_n), 40)
    return Figure("Braking distance from 100 km/h", "m", exact_m, end.position_m, _TOLERANCE)


def thermal_decay() -> Figure:
    """The fuel cell's least power carries the auxiliaries, so the battery only leaks heat."""
    scenario = _level(
        train={"auxiliary_kw": 24, "battery": {"leakage_w_per_k": 3000}},
        initial={"battery_c": 38},
        weather={"ambient_c": 20},
    )
    battery, span_s = scenario.train.battery, HOUR / 4
    exact_k = 18 * exp(-span_s * battery.leakage_w_per_k / (battery.heat_capacity_kj_per_k * KILO))
    end = _hold(scenario, Command(), span_s)
    name = "An idle battery's excess over the air, 900 s after 18 K"
    return Figure(name, "K", exact_k, end.battery_c - 20, _TOLERANCE)


def _level(**tables: object) -> Scenario:
    return Scenario.model_validate({"route": _LEVEL, **tables})


def _hold(scenario: Scenario, command: Command, span_s: float) -> Sample:
    plant = Plant(scenario)
    for _ in range(round(span_s / CYCLE_S)):
        plant.step(command)
    return plant.sample()
