"""Random routes, mismatches and faults. One seed gives one scenario."""

from itertools import pairwise

import numpy as np

from ...scenarios.events import KINDS
from ...scenarios.scenario import Scenario

Table = dict[str, object]

# The greatest bias of each sensor, either way.
_BIASES = {
    "position_m": 50.0,
    "speed_mps": 2.0,
    "motor_force_n": 20e3,
    "brake_force_n": 20e3,
    "motor_w": 100e3,
    "auxiliary_w": 30e3,
    "cooling_w": 2e3,
    "fuel_cell_w": 80e3,
    "battery_w": 100e3,
    "soc": 0.1,
    "battery_c": 5.0,
    "stack_c": 10.0,
    "ambient_c": 15.0,
    "tank_kg": 50.0,
}
_TYPICAL_MPS = 11.0


def random_case(seed: int) -> Scenario:
    """Two to four legs, a train that is not the nominal one, and one to three events."""
    rng = np.random.default_rng([4, seed])
    stops_m = np.cumsum(rng.integers(500, 4000, rng.integers(2, 5))).tolist()
    ambient_c = rng.uniform(-10, 38)
    kinds = [*rng.choice(list(KINDS), rng.integers(1, 3)), *["sensor_fault"] * (seed % 3 == 0)]
    if kinds.count("sensor_fault") > 1:  # two sensors that lie at once can outvote a true one
        kinds = list(dict.fromkeys(kinds))
    return Scenario.model_validate(
        {
            "name": f"Random case {seed}",
            "seed": seed,
            "route": {"points": _route(rng, stops_m)},
            "timetable": {"margin_percent": rng.uniform(5, 35), "dwell_s": rng.uniform(10, 45)},
            "train": {
                "length_m": float(rng.choice([0, 80, 150])),
                "battery": {"heat": str(rng.choice(["throughput", "circuit"]))},
            },
            "weather": {"ambient_c": ambient_c, "headwind_mps": rng.uniform(-8, 12)},
            "initial": {
                "soc": rng.uniform(0.25, 0.75),
                "battery_c": rng.uniform(max(ambient_c, 10), 39.5),
                "hydrogen_kg": rng.uniform(0, 1) if rng.random() < 0.08 else None,
            },
            "plant": {
                "mass_factor": rng.uniform(0.9, 1.15),
                "drag_factor": rng.uniform(0.8, 1.4),
                "auxiliary_factor": rng.uniform(0.7, 1.4),
                "battery_heat_factor": rng.uniform(0.8, 1.3),
                "battery_capacity_factor": rng.uniform(0.8, 1),
                "battery_resistance_factor": rng.uniform(1, 1.6),
                "odometry_drift": rng.uniform(-0.02, 0.02) * (rng.random() < 0.5),
                "passengers": [
                    {"station": f"S{at}", "load_kg": rng.uniform(-8e3, 10e3)} for at in stops_m[:-1]
                ],
            },
            "events": [_event(rng, str(kind), stops_m[-1]) for kind in kinds],
        }
    )


def _route(rng: np.random.Generator, stops_m: list[int]) -> list[Table]:
    signs_m = [0, *rng.integers(1, stops_m[-1], rng.integers(0, 6)).tolist()]
    places_m = sorted({*signs_m, *stops_m, *rng.integers(1, stops_m[-1], 5).tolist()})
    rises_m = [rng.uniform(-0.018, 0.018) * (after - at) for at, after in pairwise(places_m)]
    return [
        {
            "position_m": at,
            "height_m": height_m,
            "speed_limit_kmh": float(rng.choice([30, 50, 70, 90, 120])) if at in signs_m else None,
            "station": f"S{at}" if at in stops_m else None,
        }
        for at, height_m in zip(places_m, np.cumsum([0.0, *rises_m]).tolist(), strict=True)
    ]


def _event(rng: np.random.Generator, kind: str, length_m: float) -> Table:
    at_m = rng.uniform(0, 0.8 * length_m)
    ahead_m = rng.uniform(at_m, 0.95 * length_m)
    sensor, fault = str(rng.choice(list(_BIASES))), rng.choice(["bias", "dropout", "stuck", "nan"])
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
            "bias": rng.uniform(-1, 1) * _BIASES[sensor] if fault == "bias" else None,
        },
    }
    lasts = kind not in ("hold", "signal_stop") and rng.random() < 0.3
    timing = {"at_s": at_m / _TYPICAL_MPS, "duration_s": None if lasts else rng.uniform(10, 400)}
    return {"kind": kind, **timing, **details.get(kind, {})}
