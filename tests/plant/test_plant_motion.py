"""Motion, motor and brake against closed forms."""

from math import atan, exp, sqrt, tan

import pytest
from plant_rig import BRAKE, IDLE, NO_DRAG, PULL, causes, hold, line, make, until

from hydrail.common.units import KMH
from hydrail.scenarios.nominal.train import Train
from hydrail.signals import Command

TRAIN = Train()


@pytest.mark.parametrize(("mass", "drag"), [(1.0, 1.0), (1.1, 1.2)])
def test_coasting_follows_the_davis_equation(mass, drag):
    plant = make(plant={"mass_factor": mass, "drag_factor": drag})
    hold(plant, PULL, 80)
    start_mps = hold(plant, IDLE, 10).speed_kmh * KMH
    a, b, c = TRAIN.davis_a_n, TRAIN.davis_b_ns_per_m, TRAIN.davis_c_ns2_per_m2
    root = sqrt(4 * a * c - b * b)
    angle = atan((2 * c * start_mps + b) / root) - root * drag * 100 / (2 * mass * TRAIN.inertia_kg)
    assert hold(plant, IDLE, 100).speed_kmh * KMH == pytest.approx(
        (root * tan(angle) - b) / (2 * c)
    )


@pytest.mark.parametrize("delay_s", [0.0, 0.3, 0.237])
def test_braking_distance_includes_the_delay_and_the_lag(delay_s):
    plant = make(train={**NO_DRAG, "brake_delay_s": delay_s})
    hold(plant, PULL, 40)
    start = hold(plant, IDLE, 10)
    speed, rate, lag = start.speed_kmh * KMH, 180e3 / TRAIN.inertia_kg, TRAIN.brake_lag_s
    expected_m = speed * (delay_s + lag) + speed**2 / (2 * rate) - rate * lag**2 / 2
    assert hold(plant, BRAKE, 30).position_m - start.position_m == pytest.approx(
        expected_m, abs=0.005
    )


def test_motor_force_rises_after_its_delay_with_its_lag():
    plant = make(train=NO_DRAG)
    assert hold(plant, Command(50e3), 0.1).speed_kmh == 0
    impulse = 50e3 * (0.5 - 0.2 * (1 - exp(-0.5 / 0.2)))
    assert hold(plant, Command(50e3), 0.5).speed_kmh * KMH == pytest.approx(
        impulse / TRAIN.inertia_kg
    )


def test_a_free_train_rolls_down_a_slope():
    sample = hold(make(route=line(gradient=-0.01), train=NO_DRAG), IDLE, 20)
    assert sample.position_m == pytest.approx(0.01 * TRAIN.weight_n / TRAIN.inertia_kg * 20**2 / 2)


def test_a_train_that_runs_out_of_speed_on_a_climb_does_not_roll_back():
    plant = make(route=line(gradient=0.02))
    hold(plant, PULL, 10)
    stopped = until(plant, IDLE, lambda m: m.speed_mps == 0)
    assert hold(plant, IDLE, 10).position_m == stopped.position_m > 0


def test_adhesion_limits_the_motors_by_driven_weight_and_braking_by_the_whole():
    plant = make(train={"adhesion": 0.04})
    grip_kn = 0.04 * TRAIN.weight_n / 1e3
    assert hold(plant, PULL, 40).motor_force_kn == pytest.approx(grip_kn / 2)
    braking = hold(plant, Command(-87e3, 180e3), 4)
    assert braking.motor_force_kn == pytest.approx(-grip_kn / 2)
    assert braking.brake_force_kn - braking.motor_force_kn == pytest.approx(grip_kn)


def test_the_motor_saturates_at_its_force_then_its_power_without_an_intervention():
    plant, greedy = make(), Command(1e9, -1e9, 1e9, 1e9)
    assert hold(plant, greedy, 8).motor_force_kn == pytest.approx(87)
    fast = hold(plant, greedy, 50)
    assert fast.motor_force_kn * fast.speed_kmh * KMH == pytest.approx(585, rel=1e-3)
    efficiency = TRAIN.motor.efficiency_at(fast.motor_force_kn * 1e3, fast.speed_kmh * KMH)
    assert fast.motor_kw == pytest.approx(585 / efficiency, rel=1e-3)
    assert causes(plant) == []


def test_regeneration_fades_so_that_speed_decays_exponentially():
    plant, regenerate = make(train=NO_DRAG), Command(-87e3)
    hold(plant, PULL, 10)
    start = until(plant, regenerate, lambda m: m.speed_mps < 4 * KMH)
    time_constant_s = TRAIN.inertia_kg * 5 * KMH / 87e3
    later = hold(plant, regenerate, 5)
    assert later.speed_kmh * KMH == pytest.approx(
        start.speed_mps * exp(-5 / time_constant_s), rel=2e-3
    )
    assert later.motor_kw < 0
