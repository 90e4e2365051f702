"""A plan can be driven, or it says that it is only a lower bound."""

from dataclasses import replace

import numpy as np
import pytest
from verdict_rig import case, command

import hydrail
from hydrail.controller.planner import tightening
from hydrail.simulation.briefing import nominal_journey, with_journey_time
from hydrail.simulation.comparison.hindsight import plan_in_hindsight

WAIT = [{"name": "Box", "position_m": 700, "earliest_s": 500}]
SLACK = {
    "a running start": ("running-start", {}),
    "a gentle train": (
        "running-start",
        {"initial.position_m": 900, "train.max_deceleration_mps2": 0.6},
    ),
    "a full battery on a descent": (
        "long-descent",
        {"initial.soc": 0.79, "train.brake_force_kn": 35},
    ),
    "ten times the time needed": ("long-descent", {"timetable.journey_time_s": 3000}),
    "a long wait between stops": (
        "plain-line",
        {"timetable.journey_time_s": 720, "timetable.passing_points": WAIT},
    ),
}


def assert_drivable(plan):
    """From the trace alone: times match speeds, the link balances, and every limit holds."""
    trace, train = plan.trace, plan.scenario.train
    lengths_m, times_s = np.diff(trace["position_m"]), np.diff(trace["time_s"])
    speeds_mps, moving = (trace["speed_kmh"][1:] + trace["speed_kmh"][:-1]) / 7.2, lengths_m > 0
    assert (speeds_mps * times_s)[moving] == pytest.approx(lengths_m[moving], rel=3e-3)
    wheel_kw = trace["motor_force_kn"][:-1] * speeds_mps
    assert np.abs(wheel_kw).max() < 1.003 * train.motor.power_kw
    assert trace["brake_force_kn"].max() < 1.003 * train.brake_force_kn
    spare_kw = trace["fuel_cell_kw"] + trace["battery_kw"]
    spare_kw -= trace["motor_kw"] + trace["auxiliary_kw"] + trace["cooling_kw"]
    assert np.abs(spare_kw[:-1][moving]).max() < 2
    # What the motors and the battery lose is within their efficiencies, so nothing is dumped.
    assert (trace["motor_kw"][:-1] - wheel_kw < 0.2 * np.abs(wheel_kw) + 2).all()
    stored_kj = np.diff([train.battery.stored_j(soc) for soc in trace["soc"]]) / 1e3
    given_kj = trace["battery_kw"][:-1] * times_s
    assert (-stored_kj - given_kj < 0.06 * np.abs(given_kj) + 2 * times_s + 1).all()
    assert plan.summary.drivable


@pytest.mark.parametrize("name", SLACK)
def test_a_slack_relaxation_is_tightened_until_the_train_can_drive_the_plan(name):
    scenario = with_journey_time(case(*SLACK[name]))
    relaxed = nominal_journey(scenario, tighten=False).best_effort()
    assert not tightening.is_tight(relaxed)
    plan = hydrail.plan(scenario)
    assert_drivable(plan)
    assert plan.summary.hydrogen_kg > relaxed.hydrogen_kg.sum() - 1e-4
    assert plan.summary.journey_time_s < scenario.stops[-1].arrival_s + 0.05


def test_the_plans_in_hindsight_and_with_margins_are_drivable_too():
    scenario = case("running-start", {"initial.position_m": 1120})  # the brake only just suffices
    best, careful = plan_in_hindsight(scenario), hydrail.plan(scenario, with_margins=True)
    assert_drivable(best)
    assert_drivable(careful)
    assert careful.summary.hydrogen_kg > 0.999 * best.summary.hydrogen_kg


def test_a_tight_optimum_is_the_one_that_the_first_release_found():
    assert hydrail.plan(case("plain-line")).summary.hydrogen_kg == pytest.approx(0.8852, abs=1e-4)


def test_a_margin_of_nothing_gives_a_time_that_a_drivable_plan_keeps():
    keys = {"timetable.margin_percent": 0, "timetable.passing_points": WAIT}
    scenario = case("plain-line", keys)
    relaxed_s = nominal_journey(scenario, tighten=False).least_time_s()
    plan = hydrail.plan(scenario)
    assert plan.scenario.stops[-1].arrival_s > relaxed_s + 2
    assert_drivable(plan)


def test_a_plan_that_stays_slack_says_everywhere_that_it_is_a_lower_bound(capsys, tmp_path):
    # No brake takes the train from 80 to 30 km/h in 100 m.
    point = {"name": "Box", "position_m": 1200, "max_speed_kmh": 30}
    words = ["--set", 'timetable.passing_points=[{name="Box",position_m=1200,max_speed_kmh=30}]']
    status, summary, errors = command(capsys, "plan", "running-start", tmp_path / "plan", *words)
    assert (status, summary["lower_bound_only"]) == (0, True)
    stored = hydrail.open_run(tmp_path / "plan")
    page = (tmp_path / "plan/report.html").read_text(encoding="utf-8")
    for text in errors, str(stored), page:
        assert "Only a lower bound" in text
    as_first_stored = replace(stored.summary, lower_bound_only=False, relaxation_gap=0.17)
    assert "Only a lower bound" in str(replace(stored, summary=as_first_stored))

    _, check, errors = command(capsys, "check", "running-start", tmp_path / "check", *words)
    assert check["lower_bound_only"]
    assert "only a lower bound" in errors
    comparison = hydrail.compare(
        case("running-start", {"timetable.passing_points": [point]}), ["flat-out"]
    )
    assert "hindsight: a relaxation is slack" in str(comparison)
