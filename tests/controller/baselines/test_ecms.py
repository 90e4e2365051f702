"""Equivalent-consumption minimisation against closed forms, and the thermostat of `sequential`."""

from types import SimpleNamespace

import pytest

import hydrail
from hydrail.controller.baselines.ecms import EquivalentConsumption
from hydrail.scenarios.nominal.train import Train

RATED = SimpleNamespace(soc=0.5, battery_c=25.0)
STEP_W = 4e3
FLAT = Train.model_validate({"fuel_cell": {"efficiency": 0.5}})
LOSSLESS = {"train.fuel_cell.efficiency": 0.5, "train.battery.resistance_ohm": 0}


def run(kind, **keys):
    scenario = hydrail.load("short-line", {"timetable.journey_time_s": 320, **keys})
    return hydrail.simulate(scenario, controller=kind)


@pytest.mark.parametrize("factor", [1.98, 2.0, 2.03])
def test_the_split_equates_the_marginal_costs(factor):
    """1 / η = s (1 + 2 R P / V²), for the battery's power P."""
    battery_w = (2 / factor - 1) * 600**2 / (2 * 0.0217)
    best_w = EquivalentConsumption(FLAT).best_w(factor, 200e3, RATED)
    assert best_w == pytest.approx(200e3 - battery_w, abs=STEP_W / 2)


def test_a_price_on_the_batterys_heat_makes_the_fuel_cell_follow_the_load():
    consumption = EquivalentConsumption(FLAT)
    assert consumption.best_w(2.1, 200e3, RATED) == 400e3
    assert consumption.best_w(2.1, 200e3, RATED, heat_price=1.0) == pytest.approx(200e3)


def test_it_restores_the_charge_on_less_hydrogen_than_the_rule():
    ecms, rule = run("ecms").summary, run("rule-based").summary
    assert ecms.final_soc == pytest.approx(0.5, abs=0.003)
    assert ecms.journey_time_s == pytest.approx(rule.journey_time_s, abs=2)
    assert ecms.hydrogen_corrected_kg < rule.hydrogen_corrected_kg


@pytest.mark.parametrize(
    "keys",
    [
        {"controller.ecms.equivalence_factor": 1.5},
        {"controller.ecms.equivalence_factor": 2.2},
        {"plant.auxiliary_factor": 1.4, "plant.mass_factor": 1.1},
        LOSSLESS,
    ],
)
def test_the_feedback_sustains_the_charge_from_a_wrong_start_and_on_other_trains(keys):
    summary = run("ecms", **keys).summary
    assert summary.completed
    assert summary.final_soc == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("keys", "cools"),
    [
        ({}, False),
        ({"controller.sequential.thermostat_k": 15}, True),
        ({"controller.rule_based.thermostat_k": 15}, True),
        (
            {"controller.rule_based.thermostat_k": 15, "controller.sequential.thermostat_k": 2},
            False,
        ),
    ],
)
def test_sequential_takes_its_own_thermostat_or_else_the_drivers_if_that_is_set(keys, cools):
    near = {"route.to_station": "Midford", "timetable.journey_time_s": 200}
    quick = {"controller.period_s": 60, "initial.battery_c": 26}
    cooling_kw = run("sequential", **near, **quick, **keys).trace["cooling_kw"]
    assert (cooling_kw[:20].max() > 1) == cools
