"""Drives the plant through the estimator and `Drive`, with no solver, and keeps the errors."""

from dataclasses import dataclass, field
from math import inf, isfinite

import numpy as np

from hydrail.controller.demand import Demand
from hydrail.controller.drive import Drive
from hydrail.controller.estimator import Estimator
from hydrail.controller.log import Log
from hydrail.plant import Plant
from hydrail.scenarios.nominal.track import Track
from hydrail.scenarios.scenario import Scenario
from hydrail.simulation.briefing import brief

SENSORS = (
    "position_m",
    "speed_mps",
    "motor_force_n",
    "brake_force_n",
    "motor_w",
    "auxiliary_w",
    "cooling_w",
    "fuel_cell_w",
    "battery_w",
    "soc",
    "battery_c",
    "stack_c",
    "ambient_c",
    "tank_kg",
)
HILL = [
    {"position_m": 0, "height_m": 0, "speed_limit_kmh": 60},
    {"position_m": 700, "height_m": 7, "station": "Middle"},
    {"position_m": 1200, "height_m": 4, "speed_limit_kmh": 40},
    {"position_m": 1500, "height_m": 1},
]


def scenario(points=HILL, **tables):
    timetable = {"journey_time_s": 2000, "dwell_s": 10}
    return Scenario.model_validate({"route": {"points": points}, "timetable": timetable, **tables})


def fault(sensor, kind, at_s, duration_s=None, bias=None):
    event = {"kind": "sensor_fault", "sensor": sensor, "fault": kind, "at_s": at_s}
    return event | {"duration_s": duration_s, "bias": bias if kind == "bias" else None}


@dataclass
class Trip:
    estimator: Estimator
    log: Log
    outcome: object = None
    rows: list = field(default_factory=list)

    def __getitem__(self, name):
        return np.array([row[name] for row in self.rows])

    def worst(self, name, from_s=0.0, to_s=inf):
        times_s = self["time_s"]
        return np.abs(self[name][(times_s >= from_s) & (times_s <= to_s)]).max()

    @property
    def notes(self):
        return [notice.text for notice in self.log.notices]

    @property
    def stop_error_m(self):
        return max(inf if c.error_m is None else abs(c.error_m) for c in self.outcome.calls)


def drive(scenario, within_s=1500, override=None):
    """Full power, a fuel cell that follows the load, and a thermostat. One row each second.

    `override` takes the time and the command, and gives the command to send in its place.
    """
    briefing, plant, log = brief(scenario), Plant(scenario), Log()
    track, reading = Track(scenario.route, scenario.train), plant.measure()
    layer, estimator = Drive(briefing, track), Estimator(briefing, track, reading, log)
    trip = Trip(estimator, log)
    while not plant.finished and reading.time_s < within_s:
        log.time_s = reading.time_s
        now = estimator.step(reading)
        assert isfinite(sum(now.reading[: len(SENSORS) + 1]) + now.resistance_n + now.speed_mps)
        if round(reading.time_s * 10) % 10 == 0:
            trip.rows.append(_row(estimator, plant.sample()))
        layer.heed(now)
        cooling_w = 15e3 if now.battery_c > 30 else 0.0
        demand = Demand(1e6, 0.0, 300e3, cooling_w, hold=reading.doors_open)
        command = layer.command(demand, now)
        reading = plant.step(override(reading.time_s, command) if override else command)
    trip.outcome = plant.outcome()
    return trip


def _row(estimator, true):
    """Errors against the truth under the sensors' names, and the parameters as they stand."""
    now, conditions = estimator.estimate, estimator.conditions(np.zeros(1))
    row = {
        "time_s": true.time_s,
        "true_speed_mps": true.speed_kmh / 3.6,
        "position_m": now.position_m - true.position_m,
        "speed_mps": now.speed_mps - true.speed_kmh / 3.6,
        "motor_force_n": now.reading.motor_force_n - true.motor_force_kn * 1e3,
        "brake_force_n": now.reading.brake_force_n - true.brake_force_kn * 1e3,
        "tank_kg": now.reading.tank_kg + true.hydrogen_kg - 280,
        "speed_doubt_mps": now.speed_doubt_mps,
        "position_doubt_m": now.position_doubt_m,
        "lost": now.lost,
        "mass_kg": conditions.mass_kg,
        "drag_factor": conditions.drag_factor,
        "planned_auxiliary_w": conditions.auxiliary_w,
        "heat_factor": conditions.battery_heat_factor,
        "base_load_w": now.base_load_w,
        "true_auxiliary_w": true.auxiliary_kw * 1e3,
        "loss_factor": conditions.motor_loss_factor,
        "efficiency_factor": conditions.fuel_cell_efficiency_factor,
        "cop_factor": conditions.cop_factor,
    }
    for name in ("motor", "auxiliary", "cooling", "fuel_cell", "battery"):
        row[f"{name}_w"] = getattr(now.reading, f"{name}_w") - getattr(true, f"{name}_kw") * 1e3
    for name in ("soc", "battery_c", "stack_c", "ambient_c"):
        row[name] = getattr(now, name) - getattr(true, name)
    return row
