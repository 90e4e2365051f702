"""Whole-journey plans for trains simple enough to solve by hand."""

from math import sqrt

import pytest
from controller_rig import NO_DRAG, line, scenario

import hydrail

MASS_KG, ROTARY, FORCE_N, GRAVITY_MPS2 = 100e3, 0.1, 40e3, 9.81
INERTIA_KG = MASS_KG * (1 + ROTARY)
HYDROGEN_J_PER_KG = 120e6


def simple_train(motor_efficiency=1.0, brake_force_kn=20, auxiliary_kw=50):
    """Limited by force alone, with no drag and an all but lossless battery."""
    return {
        **NO_DRAG,
        "mass_kg": MASS_KG,
        "rotary_allowance": ROTARY,
        "length_m": 0,
        "brake_force_kn": brake_force_kn,
        "auxiliary_kw": auxiliary_kw,
        "motor": {"force_kn": FORCE_N / 1e3, "power_kw": 2000, "efficiency": motor_efficiency},
        "fuel_cell": {"min_kw": 0, "max_kw": 2000, "efficiency": 0.5},
        "battery": {"power_kw": 2000, "resistance_ohm": 1e-6, "throughput_heat_share": 0},
    }


def least_time_s(route):
    with pytest.raises(hydrail.ImpossibleTimetableError) as refusal:
        hydrail.plan(scenario(route, 10, train=simple_train()))
    return refusal.value.least_time_s


@pytest.mark.parametrize("gradient", [0, 0.01, -0.01])
def test_least_time_is_full_force_then_full_braking(gradient):
    pull_n = MASS_KG * GRAVITY_MPS2 * gradient
    up, down = (FORCE_N - pull_n) / INERTIA_KG, (FORCE_N + 20e3 + pull_n) / INERTIA_KG
    expected_s = sqrt(2 * 1000 * (1 / up + 1 / down))
    assert least_time_s(line(1000, gradient)) == pytest.approx(expected_s, rel=1e-3)


def test_least_time_under_a_limit_is_a_trapezium():
    up, down, limit_mps = FORCE_N / INERTIA_KG, (FORCE_N + 20e3) / INERTIA_KG, 15
    expected_s = 2000 / limit_mps + limit_mps / 2 * (1 / up + 1 / down)
    assert least_time_s(line(2000, limits={0: 54})) == pytest.approx(expected_s, rel=1e-3)


def test_a_lossless_train_pays_only_for_height_and_auxiliaries():
    plan = hydrail.plan(scenario(line(2000, 0.01), 250, train=simple_train()))
    electricity_j = MASS_KG * GRAVITY_MPS2 * 20 + 50e3 * 250
    assert plan.summary.hydrogen_kg == pytest.approx(
        electricity_j / 0.5 / HYDROGEN_J_PER_KG, rel=1e-3
    )


def test_with_no_drag_the_best_run_coasts_at_the_lowest_speed_that_is_on_time():
    efficiency, length_m, time_s = 0.8, 2000, 180
    train = simple_train(efficiency, brake_force_kn=0, auxiliary_kw=0)
    plan = hydrail.plan(scenario(line(length_m), time_s, train=train))
    # The smaller root of time = length / speed + speed / acceleration.
    acceleration = FORCE_N / INERTIA_KG
    speed_mps = acceleration / 2 * (time_s - sqrt(time_s**2 - 4 * length_m / acceleration))
    electricity_j = INERTIA_KG * speed_mps**2 / 2 * (1 / efficiency - efficiency)
    assert plan.trace["speed_kmh"].max() == pytest.approx(3.6 * speed_mps, rel=2e-3)
    assert plan.summary.hydrogen_kg == pytest.approx(
        electricity_j / 0.5 / HYDROGEN_J_PER_KG, rel=5e-3
    )
