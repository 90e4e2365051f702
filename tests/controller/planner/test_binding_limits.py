"""A refusal or a delay names the limit that binds, and its key."""

import pytest
from verdict_rig import CASES, case, command

import hydrail
from hydrail.simulation.briefing import nominal_journey, with_journey_time


@pytest.mark.parametrize("verb", ["plan", "check"])
def test_an_empty_tank_is_refused_by_its_key(verb, capsys, tmp_path):
    status, _, errors = command(capsys, verb, "empty-tank", tmp_path)
    assert status == 2
    assert "the hydrogen runs out" in errors
    assert "initial.hydrogen_kg" in errors


def test_a_tank_that_just_suffices_leaves_the_optimum_as_it_is():
    def plan(tank_kg):
        return hydrail.plan(case("plain-line", {"train.fuel_cell.tank_kg": tank_kg})).summary

    needed_kg = plan(280).hydrogen_kg
    assert plan(1.001 * needed_kg).hydrogen_kg == pytest.approx(needed_kg, rel=1e-9)
    with pytest.raises(hydrail.InputError, match=r"runs out.*Raise train\.fuel_cell\.tank_kg"):
        plan(0.999 * needed_kg)


def test_a_run_on_an_empty_tank_balances_its_ledger_and_says_why_its_charge_is_short():
    summary = hydrail.simulate(case("empty-tank")).summary
    assert (summary.completed, summary.hydrogen_kg) == (True, 0)
    assert 0 < summary.ledger_error_percent < 0.1
    assert "the hydrogen ran out (initial.hydrogen_kg" in summary.gave_up


def test_a_small_radiator_is_named_and_a_large_one_keeps_the_timetable():
    with pytest.raises(hydrail.ImpossibleTimetableError, match=r"stack temp.*radiator_kw_per_k"):
        hydrail.plan(case("small-radiator"))
    cooled = hydrail.plan(case("small-radiator", {"train.fuel_cell.radiator_kw_per_k": 100}))
    assert cooled.summary.journey_time_s == pytest.approx(1000, abs=0.05)


HOT = {"initial.battery_c": 40, "train.cooling.max_kw": 1}


@pytest.mark.parametrize(
    ("name", "keys", "key", "eased"),
    [
        ("plain-line", {"train.fuel_cell.max_kw": 150}, "train.fuel_cell.max_kw", 165),
        ("plain-line", {"train.battery.power_kw": 50}, "train.battery.power_kw", 90),
        ("plain-line", HOT, "train.cooling.max_kw", 15),
        ("least-charge", {}, "initial.soc", 0.25),
        ("plain-line", {"train.motor.power_kw": 200}, "train.motor.power_kw", 220),
        ("plain-line", {"train.motor.force_kn": 30}, "train.motor.force_kn", 33),
        ("plain-line", {"route.speed_limit_kmh": 30}, "route.speed_limit_kmh", 33),
        ("plain-line", {"train.max_acceleration_mps2": 0.1}, "train.max_acceleration_mps2", 0.11),
    ],
)
def test_a_refusal_names_a_key_that_shortens_the_least_time(name, keys, key, eased):
    with pytest.raises(hydrail.ImpossibleTimetableError, match=key) as refusal:
        hydrail.plan(case(name, keys | {"timetable.journey_time_s": 100}))
    least_s = nominal_journey(case(name, keys | {key: eased})).least_time_s()
    assert least_s < refusal.value.least_time_s - 2


@pytest.mark.parametrize(
    ("fuel_cell", "words"),
    [
        ({"max_kw": 60}, r"battery charged.*train\.fuel_cell\.max_kw"),
        ({"radiator_kw_per_k": 0.2, "heat_capacity_kj_per_k": 100}, r"stack.*radiator_kw_per_k"),
    ],
)
def test_a_fuel_cell_that_cannot_carry_the_load_is_refused_by_its_key(fuel_cell, words):
    scenario = case("plain-line", {"train.fuel_cell": fuel_cell, "timetable.journey_time_s": 400})
    with pytest.raises(hydrail.InputError, match=words):
        hydrail.plan(scenario)


def test_a_run_that_its_battery_holds_back_names_the_key():
    keys = {"train.battery.power_kw": 20, "train.fuel_cell.max_kw": 250}
    run = hydrail.simulate(
        case("empty-tank", keys | {"initial.hydrogen_kg": 9, "timetable.journey_time_s": 125})
    )
    assert run.summary.lateness_s > 5
    assert any(f"({key})" in run.summary.gave_up for key in keys)


def test_a_time_from_the_margin_that_the_true_curves_put_out_of_reach_is_moved():
    """The margin counts from a least time in which curves of 400 m resist too little."""
    scenario = hydrail.load(CASES / "curves/wide.toml", {"timetable.margin_percent": 0})
    due_s = with_journey_time(scenario).stops[-1].arrival_s
    assert 0 <= due_s - nominal_journey(scenario).least_time_s() < 1
