"""A bad controller gets physics, and a log of what the train did about it."""

from math import inf, isfinite, nan

import pytest
from plant_rig import IDLE, PULL, causes, hold, line, make, until

from hydrail.common.units import KMH
from hydrail.signals import Command


def test_overspeed_brakes_the_train_until_it_is_under_the_limit():
    plant = make(route=line(speed_limit_kmh=30))
    until(plant, PULL, lambda m: m.speed_mps > 34.5 * KMH)
    assert causes(plant) == []
    until(plant, PULL, lambda m: m.speed_mps > 35 * KMH)
    braking = until(plant, PULL, lambda m: m.speed_mps < 30 * KMH)
    assert braking.motor_force_n == 0
    assert braking.brake_force_n > 170e3
    assert causes(plant) == ["overspeed"]
    assert 5 < plant.outcome().max_overspeed_kmh < 5.2
    assert hold(plant, PULL, 2).motor_force_kn > 50
    until(plant, PULL, lambda m: m.brake_force_n > 170e3)
    assert causes(plant) == ["overspeed", "overspeed"]


def test_traction_is_shed_to_keep_the_battery_power_limit():
    plant = make(train={"battery": {"power_kw": 200}, "motor": {"efficiency": 0.9}})
    sample = hold(plant, Command(87e3), 60)
    assert (sample.battery_kw, sample.auxiliary_kw) == pytest.approx((200, 85))
    assert sample.motor_force_kn * sample.speed_kmh * KMH == pytest.approx(0.9 * 139, rel=2e-3)
    assert causes(plant) == ["battery power limit"]


@pytest.mark.parametrize(
    ("fuel_cell_kw", "motor_cooling_auxiliary_kw"),
    [(100, (11.25, 3.75, 85)), (87, (0, 2, 85)), (50, (0, 0, 50))],
)
def test_an_empty_battery_sheds_traction_then_cooling_then_auxiliaries(
    fuel_cell_kw, motor_cooling_auxiliary_kw
):
    plant = make(initial={"soc": 0.2}, weather={"ambient_c": 35})
    sample = hold(plant, Command(87e3, 0, fuel_cell_kw * 1e3, 15e3), 100)
    served = (sample.motor_kw, sample.cooling_kw, sample.auxiliary_kw)
    assert served == pytest.approx(motor_cooling_auxiliary_kw, abs=1e-3)
    assert sample.soc >= 0.2 - 1e-9
    assert causes(plant) == ["battery at its least charge"]


def test_a_train_without_energy_does_not_move():
    plant = make(initial={"soc": 0.2, "hydrogen_kg": 0})
    assert hold(plant, PULL, 10).position_m == 0


def test_a_full_battery_cuts_regeneration_and_then_the_fuel_cell():
    plant = make(route=line(gradient=-0.02), initial={"soc": 0.799})
    sample = hold(plant, Command(-20e3, 0, 50e3), 150)
    assert (sample.motor_kw, sample.fuel_cell_kw) == pytest.approx((-35, 50), abs=1e-3)
    assert sample.brake_force_kn == 0
    sample = hold(plant, Command(-20e3, 0, 300e3), 10)
    assert (sample.motor_force_kn, sample.fuel_cell_kw) == pytest.approx((0, 85), abs=1e-3)
    assert sample.soc == pytest.approx(0.8, abs=1e-9)
    assert causes(plant) == ["battery at its greatest charge"]


def test_a_hot_battery_is_derated_to_nothing():
    plant = make(train={"battery": {"heat_capacity_kj_per_k": 200}}, initial={"battery_c": 40})
    sample = hold(plant, Command(87e3), 120)
    assert 44.5 < plant.outcome().max_battery_c < 45
    assert sample.battery_kw < 20
    assert causes(plant)[-1] == "battery temperature limit"


def test_a_frozen_battery_gives_no_more_than_a_matched_load_draws():
    battery = {"resistance_ohm": 0.1, "heat_capacity_kj_per_k": 1e9, "polarisation_s": 1}
    plant = make(train={"battery": battery}, initial={"battery_c": -40})
    nominal_ohm = 0.1 * 3.856  # Arrhenius, from 25 to -40 °C
    assert hold(plant, Command(87e3), 30).battery_kw == pytest.approx(90 / nominal_ohm, rel=0.01)
    assert causes(plant) == ["battery power limit"]


@pytest.mark.parametrize("field", Command._fields)
@pytest.mark.parametrize("value", [nan, inf, -inf])
def test_a_command_that_is_not_finite_stops_the_train_and_leaves_it_usable(field, value):
    plant = make()
    hold(plant, PULL, 5)
    sample = hold(plant, PULL._replace(**{field: value}), 8)
    assert all(map(isfinite, sample))
    assert sample.speed_kmh == 0
    assert causes(plant) == ["command not finite"]
    hold(plant, IDLE, 1)
    assert hold(plant, PULL, 3).speed_kmh > 1
