"""Curves, tunnels, effort tables, limits of acceleration and time windows, in plan and plant."""

import numpy as np
import pytest

import hydrail
from hydrail.common.units import GRAVITY_MPS2, KMH
from hydrail.plant import Plant
from hydrail.scenarios.scenario import Scenario
from hydrail.signals import Command

NO_DRAG = {"davis_a_n": 0, "davis_b_ns_per_m": 0, "davis_c_ns2_per_m2": 0}
EFFORT = {"speed_kmh": [0, 15, 40, 100], "force_kn": [70, 70, 35, 12]}
TUNNEL_DRAG = {"cross_section_m2": [30], "extra_ns2_per_m2": [9.0]}


def level(length_m=4000, route=None, **tables):
    points = [{"position_m": 0, "height_m": 0}, {"position_m": length_m, "height_m": 0}]
    route = {"points": points, "speed_limit_kmh": 100, **(route or {})}
    return Scenario.model_validate({"route": route, **tables})


def speed_after_coasting(scenario, to_m):
    plant = Plant(scenario)
    while plant.sample().position_m < to_m:
        plant.step(Command())
    return plant.sample().speed_kmh * KMH


def at(record, column, position_m):
    return np.interp(position_m, record.trace["position_m"], record.trace[column])


def accelerations(record):
    return np.diff(record.trace["speed_kmh"]) * KMH / np.diff(record.trace["time_s"])


@pytest.mark.parametrize(
    ("radius_m", "share"), [(400, 1.884e-3), (300, 0.65 / 245), (-200, 2.941e-3)]
)
@pytest.mark.parametrize("length_m", [0, 200])
def test_a_curve_takes_the_work_of_roeckls_formula(radius_m, share, length_m):
    curve = {"from_m": 300, "to_m": 1300, "curvature_per_km": 1000 / radius_m}
    train = {**NO_DRAG, "length_m": length_m}
    scenario = level(route={"curves": [curve]}, train=train, initial={"speed_kmh": 72})
    lost = 2 * GRAVITY_MPS2 * share * 1000 / (1 + scenario.train.rotary_allowance)
    assert speed_after_coasting(scenario, 1600) ** 2 == pytest.approx(400 - lost, rel=1e-3)


def test_speed_decays_exponentially_with_distance_in_a_tunnel():
    tunnel = {"from_m": 300, "to_m": 2300, "cross_section_m2": 30}
    train = {**NO_DRAG, "length_m": 0, "tunnel_drag": TUNNEL_DRAG}
    scenario = level(route={"tunnels": [tunnel]}, train=train, initial={"speed_kmh": 72})
    expected = 20 * np.exp(-9.0 * 2000 / scenario.train.inertia_kg)
    assert speed_after_coasting(scenario, 2500) == pytest.approx(expected, rel=1e-3)


def test_the_motors_give_no_more_than_their_effort_table():
    plant = Plant(level(train={"motor": {"tractive_effort": EFFORT}}))
    for _ in range(600):
        plant.step(Command(motor_force_n=1e6, fuel_cell_w=4e5))
    now = plant.sample()
    expected_kn = np.interp(now.speed_kmh, EFFORT["speed_kmh"], EFFORT["force_kn"])
    assert now.speed_kmh > 40
    assert now.motor_force_kn == pytest.approx(expected_kn, rel=2e-3)


AWKWARD = {
    "route": {
        "curves": [
            {"from_m": 200, "to_m": 400, "curvature_per_km": 0, "end_curvature_per_km": 4},
            {"from_m": 400, "to_m": 1200, "curvature_per_km": 4},
        ],
        "tunnels": [{"from_m": 1500, "to_m": 3200, "cross_section_m2": 30}],
    },
    "train": {
        "tunnel_drag": TUNNEL_DRAG,
        "max_acceleration_mps2": 0.3,
        "max_deceleration_mps2": 0.35,
        "motor": {"tractive_effort": EFFORT, "regeneration_force_kn": 40},
    },
    "timetable": {"margin_percent": 12},
}


def test_plan_and_closed_loop_agree_on_an_awkward_line():
    scenario = level(**AWKWARD)
    plan, run = hydrail.plan(scenario), hydrail.simulate(scenario)
    assert run.summary.completed
    assert run.summary.lateness_s < 2
    assert run.summary.max_stop_error_m < 1
    assert run.summary.ledger_error_percent < 0.1
    assert run.summary.hydrogen_corrected_kg == pytest.approx(plan.summary.hydrogen_kg, rel=0.03)
    for record, slack in (plan, 1.001), (run, 1.1):
        assert accelerations(record).max() < 0.3 * slack
        assert accelerations(record).min() > -0.35 * slack
        assert record.trace["motor_force_kn"].min() > -40.01


def test_the_warm_solver_matches_clarabel_on_an_awkward_line():
    warm, cold = (
        hydrail.simulate(level(**AWKWARD, controller={"solver": solver}))
        for solver in ("osqp", "clarabel")
    )
    assert np.mean([replan.solver == "osqp" for replan in warm.replans]) > 0.8
    assert warm.summary.hydrogen_corrected_kg == pytest.approx(
        cold.summary.hydrogen_corrected_kg, rel=2e-3
    )


def passing(**window):
    point = {"name": "Junction", "position_m": 2000, **window}
    return level(timetable={"journey_time_s": 380, "passing_points": [point]})


@pytest.mark.parametrize("solve", [hydrail.plan, hydrail.simulate])
@pytest.mark.parametrize(
    ("window", "column", "value"),
    [
        ({"earliest_s": 215}, "time_s", 215),
        ({"latest_s": 155}, "time_s", 155),
        ({"max_speed_kmh": 25}, "speed_kmh", 25),
        ({"min_speed_kmh": 62}, "speed_kmh", 62),
    ],
)
def test_a_binding_window_is_met_at_its_edge(solve, window, column, value):
    record = solve(passing(**window))
    assert at(record, column, 2000) == pytest.approx(value, abs=2)
    assert record.summary.journey_time_s == pytest.approx(380, abs=3)


def test_a_window_that_no_train_can_keep_is_refused_by_name():
    with pytest.raises(hydrail.ImpossibleTimetableError, match="Junction"):
        hydrail.simulate(passing(latest_s=90))
