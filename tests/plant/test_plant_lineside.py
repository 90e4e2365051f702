"""Restrictions and signals, and who is to blame when they are not kept."""

from math import inf

import pytest
from plant_rig import BRAKE, IDLE, NO_DRAG, causes, hold, make, until

SLOWING_MPS2 = 180e3 / (183e3 * 1.0625)


def at_20_mps(*events):
    return make(train=NO_DRAG, initial={"speed_kmh": 72}, events=list(events))


def restriction(from_m, to_m=2000, limit_kmh=36, **keys):
    place = {"from_m": from_m, "to_m": to_m, "limit_kmh": limit_kmh}
    return {"kind": "speed_restriction", "at_s": 1, **place, **keys}


def signal(position_m, duration_s=100):
    return {"kind": "signal_stop", "at_s": 1, "duration_s": duration_s, "position_m": position_m}


def test_a_restriction_is_listed_until_it_is_lifted_or_the_rear_has_cleared_it():
    plant = at_20_mps(restriction(100, 200, 100), restriction(150, 900, 90, duration_s=9))
    assert plant.measure().restrictions == ()
    assert hold(plant, IDLE, 6).speed_limit_kmh == pytest.approx(100)
    assert plant.measure().restrictions[1] == pytest.approx((150, 900, 25))
    assert hold(plant, IDLE, 3).speed_limit_kmh == pytest.approx(90)
    assert hold(plant, IDLE, 2).speed_limit_kmh == pytest.approx(100)
    assert until(plant, IDLE, lambda m: not m.restrictions).position_m == pytest.approx(
        281, abs=1.1
    )
    assert plant.sample().speed_limit_kmh == pytest.approx(160)


@pytest.mark.parametrize("reaction_s", [0, 1.4])
def test_prompt_braking_for_a_sudden_restriction_is_blameless(reaction_s):
    plant = at_20_mps(restriction(120))
    hold(plant, IDLE, 1 + reaction_s)
    until(plant, BRAKE, lambda m: m.speed_mps < 9)
    outcome = plant.outcome()
    entry_mps = (20**2 - 2 * SLOWING_MPS2 * (100 - 20 * (reaction_s + 0.8))) ** 0.5
    assert outcome.unavoidable_overspeed_kmh == pytest.approx((entry_mps - 10) * 3.6, abs=0.5)
    assert (outcome.max_overspeed_kmh, outcome.interventions) == (0, ())


def test_what_late_braking_adds_is_the_controllers():
    plant = at_20_mps(restriction(0))
    hold(plant, IDLE, 1 + 1.5 + 1)
    until(plant, BRAKE, lambda m: m.speed_mps < 9)
    assert plant.outcome().unavoidable_overspeed_kmh == pytest.approx(36)
    assert plant.outcome().max_overspeed_kmh == pytest.approx(SLOWING_MPS2 * 3.6, abs=0.4)


def test_a_restriction_announced_in_time_has_no_excuse():
    plant = at_20_mps(restriction(400))
    hold(plant, IDLE, 30)
    assert plant.outcome().unavoidable_overspeed_kmh == 0
    assert plant.outcome().max_overspeed_kmh == pytest.approx(36)
    assert causes(plant) == ["overspeed"]


def test_the_excuse_allows_for_slippery_rails():
    rails = {"kind": "low_adhesion", "at_s": 0, "adhesion": 0.03, "onset_s": 0}
    plant = at_20_mps(restriction(400), rails)
    hold(plant, IDLE, 1)
    until(plant, BRAKE, lambda m: m.speed_mps < 9)
    assert plant.outcome().unavoidable_overspeed_kmh > 10
    assert plant.outcome().max_overspeed_kmh == 0


def test_the_nearest_signal_at_danger_is_shown_until_it_clears():
    plant = at_20_mps(signal(10), signal(900, 2), signal(1500, 4))
    assert [hold(plant, IDLE, 2) and plant.measure().signal_m for _ in range(3)] == [900, 1500, inf]
    assert causes(plant) == []


def test_passing_a_signal_at_danger_trips_the_train_to_a_stand():
    plant = at_20_mps(signal(300))
    stand = until(plant, IDLE, lambda m: m.speed_mps == 0)
    assert stand.position_m == pytest.approx(300 + 20 * 0.5 + 20**2 / (2 * SLOWING_MPS2), abs=3)
    assert causes(plant) == ["signal passed at danger"]
    assert plant.outcome().unavoidable_signal_passes == 0
    assert hold(plant, IDLE._replace(motor_force_n=50e3), 10).speed_kmh > 5


def test_a_signal_inside_the_braking_distance_is_recorded_apart():
    plant = at_20_mps(signal(270))  # the train needs until 20 + 46 + 216 m
    assert hold(plant, IDLE, 20).speed_kmh == pytest.approx(72)
    assert causes(plant) == []
    assert plant.outcome().unavoidable_signal_passes == 1
