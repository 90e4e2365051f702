"""Short lines and simple drivers for the plant's tests."""

from math import sqrt

from hydrail.plant import Plant
from hydrail.scenarios.scenario import Scenario
from hydrail.signals import CYCLE_S, Command

IDLE = Command()
PULL = Command(motor_force_n=87e3, fuel_cell_w=400e3)
BRAKE = Command(brake_force_n=180e3)
NO_DRAG = {"davis_a_n": 0, "davis_b_ns_per_m": 0, "davis_c_ns2_per_m2": 0}


def line(length_m=20_000, gradient=0.0, stations=(), **keys):
    """An even slope, with a station at each of the given positions."""
    between = [{"position_m": at, "station": f"S{at}"} for at in stations]
    points = [{"position_m": 0}, *between, {"position_m": length_m}]
    return {"points": [{**p, "height_m": gradient * p["position_m"]} for p in points], **keys}


def scenario(**tables):
    """A level line with quiet sensors, unless the tables say otherwise."""
    truth = {"noise_factor": 0, **tables.pop("plant", {})}
    return Scenario.model_validate({"route": line(), "plant": truth, **tables})


def make(**tables):
    return Plant(scenario(**tables))


def hold(plant, command, seconds):
    """Repeat one command, and return the truth at the end."""
    for _ in range(round(seconds / CYCLE_S)):
        plant.step(command)
    return plant.sample()


def until(plant, command, condition, within_s=600):
    """Repeat one command until a measurement meets `condition`, and return that measurement."""
    for _ in range(round(within_s / CYCLE_S)):
        measurement = plant.step(command)
        if condition(measurement):
            return measurement
    raise AssertionError(f"the condition was not met within {within_s} s")


def drive_to(plant, position_m):
    """Come to rest within about two metres of `position_m`."""
    now = plant.measure()
    while now.position_m < position_m - 1:
        wanted_mps = min(10.0, sqrt(0.4 * (position_m - now.position_m)))
        force_n = 2e5 * (wanted_mps - now.speed_mps)
        now = plant.step(Command(max(force_n, 0), max(-force_n, 0), 300e3))
        assert now.time_s < 1000, "the train did not get there"
    return until(plant, BRAKE, lambda m: m.speed_mps == 0)


def causes(plant):
    return [intervention.cause for intervention in plant.outcome().interventions]
