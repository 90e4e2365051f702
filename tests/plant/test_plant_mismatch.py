"""The factors of `[plant]` on motor, fuel cell, chiller, brake and response."""

from math import exp, nan

import pytest
from plant_rig import IDLE, hold, make, scenario

import hydrail
from hydrail.scenarios.true_train import true_train
from hydrail.signals import Command

RUNNING = {"position_m": 100, "speed_kmh": 40}
CURVE = {"load": [0, 1], "efficiency": [0.8, 0.95]}
MOTORS = [{}, {"efficiency": 0.9}, {"efficiency": CURVE}, {"regeneration_efficiency": 0.7}]


@pytest.mark.parametrize("force_n", [30e3, -30e3])
@pytest.mark.parametrize("motor", MOTORS)
def test_the_motor_loses_that_multiple_of_its_nominal_loss(motor, force_n):
    def loss_j(factor):
        plant = make(train={"motor": motor}, initial=RUNNING, plant={"motor_loss_factor": factor})
        hold(plant, Command(motor_force_n=force_n), 2)
        return plant.outcome().ledger.motor_loss_j

    assert loss_j(2.5) == pytest.approx(2.5 * loss_j(1))
    assert loss_j(1) > 0


def test_a_very_lossy_motor_draws_no_power_to_brake():
    poor = scenario(train={"motor": {"efficiency": 0.5}}, plant={"motor_loss_factor": 5})
    assert -0.02 * 100e3 < true_train(poor).motor.electrical_w(-10e3, 10) < 0


@pytest.mark.parametrize("fuel_cell", [{}, {"efficiency": 0.5}])
def test_a_less_efficient_fuel_cell_burns_more(fuel_cell):
    train = {"fuel_cell": {"heat_capacity_kj_per_k": 1e9, **fuel_cell}}
    plant = make(train=train, plant={"fuel_cell_efficiency_factor": 0.8})
    assert hold(plant, IDLE, 10).hydrogen_kg == pytest.approx(24e3 / (0.5 * 0.8) * 10 / 120e6)


def test_no_efficiency_may_pass_one():
    with pytest.raises(hydrail.InputError, match=r"fuel_cell_efficiency_factor.*less than 1\.67"):
        hydrail.load("short-line", {"plant.fuel_cell_efficiency_factor": 1.7})


def test_a_poor_chiller_takes_more_power_for_the_same_heat():
    plant = make(weather={"ambient_c": 35}, plant={"cop_factor": 0.6})
    assert hold(plant, Command(heat_removal_w=15e3), 100).cooling_kw == pytest.approx(
        15 / (4 * 0.6), rel=1e-4
    )


@pytest.mark.parametrize("factor", [0.7, 1.3])
@pytest.mark.parametrize(("asked_n", "nominal_kn"), [(50e3, 50), (1e6, 180), (nan, 180)])
def test_the_brake_gives_that_multiple_of_its_command(factor, asked_n, nominal_kn):
    plant = make(initial=RUNNING, plant={"brake_force_factor": factor})
    force_kn = hold(plant, Command(brake_force_n=asked_n), 6).brake_force_kn
    assert force_kn == pytest.approx(factor * nominal_kn, rel=1e-4)


def test_every_delay_and_lag_is_stretched():
    def first_order(delay_s, lag_s):
        """The mean over the step that ends at 3 s."""
        return 1 - lag_s / 0.1 * (exp(-(2.9 - delay_s) / lag_s) - exp(-(3 - delay_s) / lag_s))

    def after_3_s(response_factor, **train):
        plant = make(train=train, initial=RUNNING, plant={"response_factor": response_factor})
        return hold(plant, Command(20e3, 50e3, 400e3, 15e3), 3)

    slow = after_3_s(2)
    assert slow.motor_force_kn == pytest.approx(20 * first_order(0.2, 0.4))
    assert slow.brake_force_kn == pytest.approx(50 * first_order(0.6, 1.0))
    assert slow.fuel_cell_kw == pytest.approx(24 + 60 * (2.95 - 0.4))
    assert slow.cooling_kw == after_3_s(1, cooling={"delay_s": 2, "lag_s": 16}).cooling_kw
