"""Limits and stops are kept when the motors cannot brake, and when the brake is not as rated."""

import numpy as np
import pytest
from controller_rig import drive_recklessly, line, scenario

from hydrail.controller.drive.brake_model import BrakeModel
from hydrail.plant.components.actuators import Lag
from hydrail.scenarios.nominal.train import Train

ZONES = line(2600, stations=[1500], limits={0: 100, 900: 30, 1000: 100, 2200: 10, 2250: 60})
DESCENT = line(2500, -0.02, limits={0: 70, 1500: 20, 1650: 70})
AIR_BRAKE = {"brake_delay_s": 2, "brake_lag_s": 5}


def assert_kept(outcome, within_m=1):
    assert outcome.completed, outcome.failure
    assert outcome.max_overspeed_kmh == 0
    assert max(abs(call.error_m) for call in outcome.calls) < within_m


@pytest.mark.parametrize("brake", [{}, AIR_BRAKE], ids=["quick", "slow"])
@pytest.mark.parametrize("route", [ZONES, DESCENT], ids=["zones", "descent"])
@pytest.mark.parametrize(
    "lost",
    [
        {"initial": {"soc": 0.8}},
        {"initial": {"battery_c": 43}},
        {"motor": {"regeneration_force_kn": 0}},
    ],
    ids=["full", "hot", "none"],
)
def test_the_battery_or_the_motors_may_refuse_regeneration(lost, route, brake):
    train = {**brake, "motor": lost.get("motor", {})}
    assert_kept(
        drive_recklessly(scenario(route, 2000, train=train, initial=lost.get("initial", {})))
    )


@pytest.mark.parametrize("brake", [{}, AIR_BRAKE], ids=["quick", "slow"])
def test_a_battery_that_suddenly_reads_hot_does_not_drop_the_train_on_a_descent(brake):
    hot = {"kind": "sensor_fault", "sensor": "battery_c", "fault": "bias", "bias": 5, "at_s": 60}
    route = line(1500, -0.02, limits={0: 30})
    case = scenario(route, 2000, train=brake, initial={"battery_c": 37}, events=[hot])
    outcome = drive_recklessly(case)
    assert_kept(outcome)
    assert outcome.ledger.friction_brake_j > outcome.ledger.regeneration_j / 2


def test_walking_pace_is_held_on_a_descent_with_a_battery_that_takes_nothing():
    plant = {"response_factor": 1.3, "mass_factor": 1.1}
    route = line(250, -0.009, limits={0: 5})
    assert_kept(drive_recklessly(scenario(route, 2000, plant=plant, initial={"battery_c": 47})))


@pytest.mark.parametrize("from_s", [0, 66, 69, 72, 75, 135, 139, 143])
def test_regeneration_may_fail_with_no_warning_at_any_moment(from_s):
    def failing(time_s, command):
        failed = time_s >= from_s and command.motor_force_n < 0
        return command._replace(motor_force_n=0.0) if failed else command

    assert_kept(drive_recklessly(scenario(ZONES, 2000), tamper=failing), within_m=8)


@pytest.mark.parametrize("brake", [{}, AIR_BRAKE], ids=["quick", "slow"])
@pytest.mark.parametrize(
    ("gain", "response", "soc"), [(0.8, 1.5, 0.5), (0.8, 1, 0.8), (1.2, 0.6, 0.5)]
)
def test_the_brake_may_be_weaker_or_slower_than_rated(gain, response, soc, brake):
    plant = {"brake_force_factor": gain, "response_factor": response}
    case = scenario(ZONES, 2000, train=brake, plant=plant, initial={"soc": soc})
    assert_kept(drive_recklessly(case), within_m=2)


@pytest.mark.parametrize(("gain", "slowness"), [(1, 1), (0.75, 1.6), (1.2, 0.7)])
def test_one_application_identifies_the_brake(gain, slowness):
    model, lag = BrakeModel(Train(brake_delay_s=1, brake_lag_s=2)), Lag(2 * slowness)
    on_the_way, read_n, rng = [0.0] * round(10 * slowness), 0.0, np.random.default_rng(0)
    for _ in range(80):
        model.step(read_n + rng.normal(0, 360), np.inf, 0.0)
        on_the_way.append(model.command_n(90e3))
        read_n = lag.follow(gain * on_the_way.pop(0), 0.1)
    assert model.fit == pytest.approx((gain, slowness), rel=0.05)
    assert model.force_n == pytest.approx(lag.value, rel=0.03)


def test_a_brake_sensor_that_reads_nothing_teaches_nothing():
    model = BrakeModel(Train())
    for _ in range(80):
        model.step(0.0, np.inf, 0.0)
        model.command_n(90e3)
    assert model.fit is None
    assert model.force_n == pytest.approx(90e3)
