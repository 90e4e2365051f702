"""What is handed to the planner, judged by the plant's truth."""

import numpy as np
import pytest
from estimator_rig import drive, scenario

NOMINAL_KG = 183_000
LONG = [
    {"position_m": 0, "height_m": 0, "speed_limit_kmh": 80},
    {"position_m": 2500, "height_m": 30, "station": "Summit"},
    {"position_m": 5000, "height_m": 20},
]
NOW = np.zeros(1)


@pytest.fixture(scope="module")
def mismatched():
    plant = {
        "mass_factor": 1.1,
        "drag_factor": 1.3,
        "auxiliary_factor": 1.2,
        "battery_heat_factor": 1.2,
        "passengers": [{"station": "Summit", "load_kg": -30_000}],
    }
    return drive(scenario(LONG, plant=plant, initial={"battery_c": 31}))


def test_mass_is_known_within_seconds_of_each_departure(mismatched):
    times_s, masses_kg = mismatched["time_s"], mismatched["mass_kg"]
    call = mismatched.outcome.calls[0]
    first_leg = (times_s >= 8) & (times_s < call.arrival_s)
    assert masses_kg[first_leg] == pytest.approx(1.1 * NOMINAL_KG, rel=0.03)
    second_leg = times_s >= call.departure_s + 8
    assert masses_kg[second_leg] == pytest.approx(1.1 * NOMINAL_KG - 30_000, rel=0.03)


def test_drag_load_and_heat_are_learnt(mismatched):
    assert mismatched["drag_factor"][-1] == pytest.approx(1.3, abs=0.12)
    assert mismatched["planned_auxiliary_w"][-1] == pytest.approx(1.2 * 85e3, rel=0.01)
    assert mismatched["heat_factor"][-1] == pytest.approx(1.2, abs=0.05)


def test_drag_takes_up_neither_mass_nor_gradient():
    trip = drive(scenario(LONG, plant={"mass_factor": 1.2}))
    assert trip["drag_factor"] == pytest.approx(1, abs=0.12)


def test_a_headwind_shows_as_drag():
    trip = drive(scenario(LONG, weather={"headwind_mps": 15}))
    speed_mps = trip["true_speed_mps"][150]
    still_n = 1743 + 76.4 * speed_mps + 6.2 * speed_mps**2
    factor = 1 + 6.2 * ((speed_mps + 15) ** 2 - speed_mps**2) / still_n
    assert trip["drag_factor"][150] == pytest.approx(factor, rel=0.15)
    assert trip["mass_kg"][150] == pytest.approx(NOMINAL_KG, rel=0.03)


@pytest.mark.parametrize("heat", ["throughput", "circuit"])
def test_a_nominal_train_is_planned_with_its_data_sheet_throughout(heat):
    trip = drive(scenario(LONG, train={"battery": {"heat": heat}}, initial={"battery_c": 31}))
    assert {*trip["loss_factor"], *trip["efficiency_factor"], *trip["cop_factor"]} == {1}
    assert set(trip["mass_kg"]) == {NOMINAL_KG}
    assert set(trip["drag_factor"]) == set(trip["heat_factor"]) == {1}
    assert set(trip["planned_auxiliary_w"]) == {85e3}
    assert trip.worst("speed_doubt_mps", 120) == trip.worst("position_doubt_m", 120) == 0
    assert trip.stop_error_m < 0.1


@pytest.mark.parametrize("drift", [-0.02, 0.02])
def test_one_balise_teaches_the_odometer_its_scale(drift):
    trip = drive(scenario(LONG, plant={"odometry_drift": drift}))
    assert trip.worst("position_m", 0, 120) > 15
    assert trip.worst("position_m", 120) < 0.5
    assert trip.worst("speed_mps", 120) < 0.05
    assert trip.outcome.max_overspeed_kmh == 0
    assert trip.notes == []


def test_a_step_of_the_air_is_followed_within_a_quarter_of_a_minute():
    step = {"kind": "ambient", "at_s": 31, "ambient_c": 38}
    trip = drive(scenario(weather={"ambient_c": 25}, events=[step]), within_s=70)
    assert trip.worst("ambient_c", 46) < 0.6
    assert isinstance(trip.estimator.conditions(NOW).ambient_c, float)


def test_the_forecast_is_corrected_now_and_left_alone_far_ahead():
    forecast = [{"time_s": 0, "ambient_c": 20}, {"time_s": 1000, "ambient_c": 30}]
    weather = {"ambient_c": 24, "forecast": forecast}
    trip = drive(scenario(weather=weather, plant={"noise_factor": 0}), within_s=1)
    now_c, later_c, far_c = trip.estimator.conditions(np.array([0, 1000, 1e5])).ambient_c
    assert now_c == pytest.approx(24, abs=0.05)
    assert 31 < later_c < 34
    assert far_c == pytest.approx(30)


def test_what_the_train_reports_of_itself_caps_the_plan():
    events = [
        {"kind": "fuel_cell_derate", "at_s": 1, "factor": 0.5},
        {"kind": "cooling_loss", "at_s": 1},
        {"kind": "low_adhesion", "at_s": 1, "adhesion": 0.08},
    ]
    planned = drive(scenario(events=events), within_s=3).estimator.conditions(NOW)
    assert (planned.fuel_cell_max_w, planned.cooling_max_w, planned.adhesion) == (200e3, 0, 0.08)
