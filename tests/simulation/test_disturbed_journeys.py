"""The bundled troubles in closed loop, and a few of the survey's random ones."""

import re

import pytest

import hydrail
from hydrail.benchmarks.survey.verdicts import faults_of, judge_safety
from hydrail.controller.planner import replanner
from hydrail.simulation.comparison.hindsight import plan_in_hindsight


def safely(source, overrides=None):
    run = hydrail.simulate(hydrail.load(source, overrides))
    assert run.summary.completed, run.summary.failure
    assert faults_of(run) == ()
    assert run.summary.max_stop_error_m < 1
    return run


def short_line(*events, **overrides):
    return safely("short-line", {"events": list(events), **overrides})


def log_of(run):
    return "\n".join(notice.text for notice in run.notices)


@pytest.mark.slow
def test_a_heavier_hotter_train_is_on_time_and_near_hindsight():
    run = safely("mismatch")
    assert run.summary.journey_time_s == pytest.approx(5220, abs=10)
    assert run.summary.max_battery_c <= 40.2
    best_kg = plan_in_hindsight(run.scenario).summary.hydrogen_kg
    assert best_kg < run.summary.hydrogen_corrected_kg < 1.02 * best_kg


@pytest.mark.slow
def test_two_minutes_held_at_middlesbrough_are_made_up():
    run = safely("held-at-middlesbrough")
    held = next(call for call in run.calls if call.name == "Middlesbrough")
    assert held.departure_s - held.arrival_s >= 45 + 120
    assert run.summary.lateness_s == 0


@pytest.mark.slow
def test_ten_minutes_without_a_solver_are_driven_on_the_last_plan():
    run = safely("solver-outage")
    assert run.summary.fallbacks > 100
    assert re.search("solver does not answer.*last plan(.|\n)*back on new plans", log_of(run))
    assert run.replans[-1].solver != "none"


@pytest.mark.slow
def test_without_cooling_the_battery_limit_is_kept_and_takes_any_blame():
    run = safely("cooling-loss", {"timetable.journey_time_s": 4900})
    assert run.summary.max_battery_c <= 40.5
    assert re.match(
        r"battery temperature limit: \d+ s late at Bishop Auckland", run.summary.gave_up
    )


def test_a_hot_battery_with_no_cooling_makes_the_train_late_and_takes_the_blame():
    hot = {"weather.ambient_c": 35, "initial.battery_c": 39.5, "timetable.journey_time_s": 297}
    run = short_line({"kind": "cooling_loss", "at_s": 0}, **hot)
    assert run.summary.max_battery_c <= 40.5
    assert re.match(r"battery temperature limit: \d+ s late at Eastgate", run.summary.gave_up)


def test_with_no_solver_from_the_start_the_train_is_driven_by_rule():
    run = short_line({"kind": "solver_outage", "at_s": 0})
    assert "driving by rule" in log_of(run)
    assert run.summary.lateness_s < 10


def test_a_last_plan_that_no_longer_fits_gives_way_to_the_rules():
    run = short_line(
        {"kind": "solver_outage", "at_s": 20, "duration_s": 350},
        {"kind": "hold", "at_s": 20, "duration_s": 150},
    )
    assert re.search("last plan\n.*far behind.*by rule\nback on new plans", log_of(run))


def test_solvers_that_fail_are_survived(monkeypatch):
    def fail(program):
        raise hydrail.SolverError("made to fail")

    scenario = hydrail.load("short-line", {"timetable.journey_time_s": 330})
    monkeypatch.setattr(replanner, "solve_conic", fail)
    run = hydrail.simulate(scenario)
    assert run.summary.completed
    assert "no solver found a plan: driving by rule" in log_of(run)


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"kind": "hold", "duration_s": 120}, "held at Midford"),
        ({"kind": "signal_stop", "position_m": 800, "duration_s": 200}, "signal at danger"),
        (
            {"kind": "speed_restriction", "from_m": 1600, "to_m": 2800, "limit_kmh": 15},
            "speed restriction",
        ),
    ],
)
def test_lateness_is_blamed_on_its_cause(event, cause):
    run = short_line({"at_s": 10, **event})
    assert run.summary.gave_up.startswith(f"{cause}: {run.summary.lateness_s:.0f} s late at East")
    best = plan_in_hindsight(run.scenario).summary
    assert run.scenario.stops[-1].arrival_s + 30 < best.journey_time_s <= run.summary.journey_time_s


def test_a_restriction_inside_the_braking_distance_is_not_the_controllers_fault():
    sudden = {"kind": "speed_restriction", "from_m": 0, "to_m": 1200, "limit_kmh": 20}
    run = short_line({"at_s": 50, **sudden})
    assert run.summary.unavoidable_overspeed_kmh > 10


def test_planning_the_stacks_temperature_avoids_a_derate():
    hot = {
        "train.fuel_cell.radiator_kw_per_k": 3,
        "weather.ambient_c": 35,
        "initial.stack_c": 78.5,
        "timetable.journey_time_s": 330,
    }
    blind = short_line(**hot, **{"controller.plan_stack_temperature": False})
    assert blind.summary.fuel_cell_derated_s > 30
    assert short_line(**hot).summary.fuel_cell_derated_s == 0


@pytest.mark.parametrize(
    ("key", "price", "score"),
    [
        ("battery_wear_cost_g_per_kwh", 20, "battery_throughput_kwh"),
        ("fuel_cell_ramp_cost_g", 5, "fuel_cell_cycling_kw"),
        ("jerk_cost_g", 30, "rms_jerk_mps3"),
    ],
)
def test_each_optional_cost_lowers_its_score_on_the_true_train(short_run, key, price, score):
    priced = short_line(**{f"controller.{key}": price})
    assert getattr(priced.summary, score) < 0.8 * getattr(short_run.summary, score)


def test_a_start_at_speed_is_driven_to_the_end_on_time():
    run = short_line(**{"initial.position_m": 700, "initial.speed_kmh": 60})
    assert run.summary.lateness_s < 5


NEAR_A_LIMIT = [
    pytest.param(10167, id="the motors' force is rebuilt from their power"),
    pytest.param(20173, id="slow motors start at full force into a low limit"),
    pytest.param(20344, id="the plan turns from regeneration to friction on a descent"),
    pytest.param(20891, id="regeneration waits for the fuel cell to make way"),
    pytest.param(20964, id="an error of mass leaves the speed estimate low"),
    pytest.param(21185, id="a slow brake cannot help before a near sign"),
    pytest.param(21378, id="a crest comes before the odometer is calibrated"),
    pytest.param(21442, id="friction alone holds a limit on a descent that eases"),
    pytest.param(21526, id="the brake's sensor reads nothing under a light application"),
    pytest.param(21805, id="the speed sensor drops out at a platform"),
]


@pytest.mark.parametrize("seed", [*range(6), *NEAR_A_LIMIT])
def test_a_random_journey_is_safe(seed):
    assert judge_safety(seed).faults == ()
