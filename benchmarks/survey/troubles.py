"""Random mismatches, starting states and events for a journey of the survey."""

import numpy as np

from ...common.units import KILO
from ...scenarios.actual.events import KINDS
from ...scenarios.nominal.track import Track
from ...scenarios.nominal.train import Train
from ...scenarios.scenario import Scenario
from .trains import Table

_MISMATCHES = {
    "mass_factor": (0.9, 1.15),
    "drag_factor": (0.8, 1.4),
    "auxiliary_factor": (0.7, 1.4),
    "battery_heat_factor": (0.8, 1.3),
    "battery_capacity_factor": (0.8, 1.0),
    "battery_resistance_factor": (1.0, 1.6),
    "motor_loss_factor": (0.7, 1.8),
    "fuel_cell_efficiency_factor": (0.88, 1.05),
    "cop_factor": (0.7, 1.2),
    "brake_force_factor": (0.8, 1.15),
    "response_factor": (0.7, 1.5),
}


def random_troubles(rng: np.random.Generator, scenario: Scenario) -> Table:
    """A mismatch in every parameter, any charge in the window, and one to three events."""
    train, ambient_c = scenario.train, rng.uniform(-10, 38)
    kinds = [*rng.choice(list(KINDS), rng.integers(1, 3)), *["sensor_fault"] * (rng.random() < 0.3)]
    if kinds.count("sensor_fault") > 1:  # two sensors that lie at once can outvote a true one
        kinds = list(dict.fromkeys(kinds))
    least, most = train.battery.soc_min, train.battery.soc_max
    return {
        "weather": {"ambient_c": ambient_c, "headwind_mps": rng.uniform(-8, 12)},
        "initial": {
            # One in seven starts on an edge of the window.
            "soc": float(np.clip(rng.uniform(least - 0.05, most + 0.05), least, most)),
            "battery_c": rng.uniform(max(ambient_c, 10), 39.5 if rng.random() < 0.9 else 47),
            "hydrogen_kg": rng.uniform(0, 1) if rng.random() < 0.05 else None,
        },
        "plant": {
            **{key: rng.uniform(*ends) for key, ends in _MISMATCHES.items()},
            "odometry_drift": rng.uniform(-0.02, 0.02) * (rng.random() < 0.5),
            "passengers": [
                {"station": stop.name, "load_kg": rng.uniform(-0.045, 0.055) * train.mass_kg}
                for stop in scenario.stops[1:-1]
            ],
        },
        "events": [_event(rng, str(kind), scenario) for kind in kinds],
    }


def _greatest_biases(train: Train) -> dict[str, float]:
    return {
        "position_m": 50.0,
        "speed_mps": 2.0,
        "motor_force_n": 0.23 * KILO * train.motor.force_kn,
        "brake_force_n": 0.11 * KILO * train.brake_force_kn,
        "motor_w": 0.17 * KILO * train.motor.power_kw,
        "auxiliary_w": 0.35 * KILO * train.auxiliary_kw,
        "cooling_w": 2e3,
        "fuel_cell_w": 0.2 * KILO * train.fuel_cell.max_kw,
        "battery_w": 0.17 * KILO * train.battery.power_kw,
        "soc": 0.1,
        "battery_c": 5.0,
        "stack_c": 10.0,
        "ambient_c": 15.0,
        "tank_kg": 50.0,
    }


def _event(rng: np.random.Generator, kind: str, scenario: Scenario) -> Table:
    length_m, biases = scenario.route.length_m, _greatest_biases(scenario.train)
    at_m = rng.uniform(0, 0.8 * length_m)
    ahead_m = rng.uniform(at_m, 0.95 * length_m)
    sensor, fault = str(rng.choice(list(biases))), rng.choice(["bias", "dropout", "stuck", "nan"])
    details: dict[str, Table] = {
        "ambient": {"ambient_c": rng.uniform(-10, 42)},
        "speed_restriction": {
            "from_m": ahead_m,
            "to_m": min(ahead_m + rng.uniform(50, 1500), length_m),
            "limit_kmh": rng.uniform(15, 60),
        },
        "signal_stop": {"position_m": ahead_m},
        "low_adhesion": {"adhesion": rng.uniform(0.06, 0.15)},
        "fuel_cell_derate": {"factor": rng.uniform(0.2, 0.9)},
        "sensor_fault": {
            "sensor": sensor,
            "fault": str(fault),
            "bias": rng.uniform(-1, 1) * biases[sensor] if fault == "bias" else None,
        },
    }
    lasts = kind not in ("hold", "signal_stop") and rng.random() < 0.3
    timing = {"at_s": _about_when_s(scenario, at_m), "duration_s": rng.uniform(10, 400)}
    return {
        "kind": kind,
        **timing,
        **({"duration_s": None} if lasts else {}),
        **details.get(kind, {}),
    }


def _about_when_s(scenario: Scenario, position_m: float) -> float:
    """When a train at two thirds of each limit gets there."""
    track = Track(scenario.route, scenario.train)
    lengths_m = np.diff(np.minimum([*track.limit_starts_m, track.length_m], position_m))
    return 1.5 * float(np.sum(lengths_m / track.limits_mps))
