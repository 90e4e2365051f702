"""Sensor rates, noise and seeds."""

import numpy as np
import pytest
from plant_rig import IDLE, PULL, hold, make

from hydrail.common.units import KMH

NOISY = {"noise_factor": 1}


def readings(plant, command, cycles):
    return [plant.step(command) for _ in range(cycles)]


def test_quiet_sensors_read_the_truth():
    plant = make(plant={"auxiliary_factor": 1.1})
    truth = hold(plant, PULL._replace(brake_force_n=1e3, heat_removal_w=5e3), 10)
    read = plant.measure()
    assert read.speed_mps == pytest.approx(truth.speed_kmh * KMH)
    assert truth.auxiliary_kw == pytest.approx(93.5)
    for name in ("time_s", "position_m", "soc", "battery_c", "stack_c", "ambient_c"):
        assert getattr(read, name) == getattr(truth, name)
    for name in ("motor", "auxiliary", "cooling", "fuel_cell", "battery"):
        assert getattr(read, f"{name}_w") == pytest.approx(getattr(truth, f"{name}_kw") * 1e3)
    for name in ("motor_force", "brake_force"):
        assert getattr(read, f"{name}_n") == pytest.approx(getattr(truth, f"{name}_kn") * 1e3)


@pytest.mark.parametrize(
    ("field", "count"),
    [("position_m", 199), ("soc", 20), ("battery_c", 20), ("ambient_c", 4), ("tank_kg", 2)],
)
def test_each_sensor_reads_at_its_own_rate(field, count):
    assert len({getattr(m, field) for m in readings(make(plant=NOISY), IDLE, 199)}) == count


def test_noise_is_unbiased_independent_and_scaled_by_its_factor():
    standing = readings(make(plant={"noise_factor": 2}), IDLE, 3000)
    position = np.array([m.position_m for m in standing])
    force = np.array([m.motor_force_n for m in standing])
    assert (position.std(), force.std()) == pytest.approx((0.2, 2 * 0.002 * 87e3), rel=0.05)
    assert abs(position.mean()) < 0.015
    assert abs(np.corrcoef(position, force)[0, 1]) < 0.07


def test_speed_reads_zero_exactly_when_the_train_stands():
    plant = make(plant=NOISY)
    assert {m.speed_mps for m in readings(plant, PULL, 1)} == {0}
    assert all(m.speed_mps > 0 for m in readings(plant, PULL._replace(motor_force_n=3e3), 50))


def test_one_seed_gives_one_trace_and_another_seed_another():
    first, again, other = (readings(make(seed=seed, plant=NOISY), PULL, 50) for seed in (1, 1, 2))
    assert first == again
    assert first != other


def test_noise_does_not_depend_on_the_physics_step():
    coarse, fine = (readings(make(plant={**NOISY, "step_s": s}), IDLE, 60) for s in (0.1, 0.013))
    assert [(m.position_m, m.ambient_c) for m in coarse] == [
        (m.position_m, m.ambient_c) for m in fine
    ]
