"""What holds whatever the controller does."""

from random import Random

import pytest
from plant_rig import PULL, hold, make

from hydrail.signals import Command

HILLS = {
    "speed_limit_kmh": 60,
    "points": [{"position_m": 150 * i, "height_m": (0, 2, 3, -1)[i % 4]} for i in range(60)],
}
TRAINS = {
    "nominal": {},
    "mismatched": {"plant": {"mass_factor": 1.2, "drag_factor": 1.5, "auxiliary_factor": 1.3}},
    "tiny battery": {"train": {"battery": {"capacity_kwh": 2, "power_kw": 250}}},
    "hot": {"initial": {"battery_c": 43.5, "stack_c": 85}, "weather": {"ambient_c": 45}},
    "cold": {"train": {"battery": {"heat": "circuit"}}, "weather": {"ambient_c": -30}},
    "ideal": {
        "train": {
            "length_m": 0,
            "brake_delay_s": 0,
            "brake_lag_s": 0,
            "motor": {"efficiency": 1, "delay_s": 0, "lag_s": 0, "fade_kmh": 0},
            "fuel_cell": {"min_kw": 0, "efficiency": 1, "delay_s": 0},
            "battery": {"resistance_ohm": 0},
            "cooling": {"max_kw": 0},
        }
    },
}


def random_commands(seed):
    """Three minutes of commands that are often beyond the train's limits."""
    random = Random(seed)
    for _ in range(60):
        brake_n = random.uniform(0, 200e3) if random.random() < 0.15 else 0.0
        supply = random.uniform(-50e3, 450e3), random.uniform(-5e3, 20e3)
        yield from [Command(random.uniform(-60e3, 130e3), brake_n, *supply)] * 30


@pytest.mark.parametrize("name", TRAINS)
@pytest.mark.parametrize("seed", [1, 2])
def test_power_and_energy_balance_under_random_commands(name, seed):
    plant = make(route=HILLS, **TRAINS[name])
    for command in random_commands(seed):
        s = plant.sample()
        load_kw = s.motor_kw + s.auxiliary_kw + s.cooling_kw
        assert abs(s.fuel_cell_kw + s.battery_kw - load_kw) < 1e-9
        assert 0.2 - 1e-4 < s.soc < 0.8 + 1e-4
        assert abs(s.battery_kw) < 600 + 1e-9
        plant.step(command)
    ledger = plant.outcome().ledger
    assert min(ledger.traction_j, ledger.regeneration_j, ledger.friction_brake_j) > 0
    assert abs(ledger.imbalance_j) < 2e-4 * ledger.hydrogen_j
    at_wheel_j = ledger.traction_j - ledger.regeneration_j - ledger.friction_brake_j
    in_motion_j = ledger.resistance_j + ledger.potential_j + ledger.kinetic_j
    assert at_wheel_j == pytest.approx(in_motion_j, abs=1e-4 * ledger.traction_j)


def test_halving_the_step_hardly_moves_the_result():
    ends = []
    for step_s in (0.1, 0.05):
        plant = make(route=HILLS, plant={"step_s": step_s})
        for command in random_commands(3):
            plant.step(command)
        ends.append(plant.sample())
    coarse, fine = ends
    assert coarse.hydrogen_kg == pytest.approx(fine.hydrogen_kg, rel=1e-5)
    assert coarse.soc == pytest.approx(fine.soc, abs=1e-4)
    assert coarse.position_m == pytest.approx(fine.position_m, rel=2e-3)


def test_the_error_falls_with_the_square_of_the_step():
    coarse, medium, fine = (
        hold(make(plant={"step_s": step_s}), PULL, 60).speed_kmh for step_s in (0.1, 0.05, 0.025)
    )
    assert (coarse - medium) / (medium - fine) == pytest.approx(4, rel=0.25)
