"""Braking curves against v² = u² + 2 a s."""

from math import sqrt

import pytest
from controller_rig import NO_DRAG, braking_curves, line, scenario

from hydrail.controller.envelope.limits import BrakeFit

INERTIA_KG = 183_000 * 1.0625
DECELERATION = 0.5
# With no lag there is nothing to ease before a limit, and half of this brake gives DECELERATION.
SHARP = {**NO_DRAG, "brake_force_kn": INERTIA_KG / 1e3, "brake_delay_s": 0.25, "brake_lag_s": 0}
LEAD_S = 1.5 * 0.35
# The curves lie under a limit by this share of it when `speed_margin_kmh` is 0.
UNDER = 1 - 0.85 * 0.002


def curves(route, stop_m=3000, train=None, margin_kmh=0, **limits):
    settings = {"brake_share": 0.5, "speed_margin_kmh": margin_kmh}
    case = scenario(route, train={**SHARP, **(train or {})}, controller=settings)
    return braking_curves(case, stop_m, **limits)


def speed_for(run_m, deceleration=DECELERATION, end_mps=0.0):
    return pytest.approx(sqrt(end_mps**2 + 2 * deceleration * run_m), rel=1e-3)


@pytest.mark.parametrize("gradient", [0, 0.02, -0.01])
@pytest.mark.parametrize("left_m", [7, 130, 400])
def test_the_curve_to_a_stop_is_a_parabola_that_gravity_steepens_or_flattens(gradient, left_m):
    deceleration = DECELERATION + 9.81 * gradient / 1.0625
    deceleration = max(deceleration, (deceleration + DECELERATION) / 2)
    permitted = curves(line(3000, gradient), 2000).at(2000 - left_m)
    assert permitted.speed_mps == speed_for(left_m, deceleration)
    assert permitted.acceleration_mps2 == pytest.approx(-deceleration, rel=1e-3)


def test_far_from_any_restriction_the_limit_holds_less_its_margin():
    permitted = curves(line(3000), margin_kmh=1.8).at(100)
    assert permitted[:2] == pytest.approx((25 * UNDER - 0.85 * 0.5, 0))


def test_the_curve_meets_a_lower_limit_a_moment_before_its_sign():
    ahead, limit_mps = curves(line(3000, limits={0: 90, 1010: 36})), 10 * UNDER
    assert ahead.at(810).speed_mps == speed_for(200 - LEAD_S * limit_mps, end_mps=limit_mps)
    assert ahead.at(810).target_mps == pytest.approx(limit_mps)
    assert ahead.at(1010 - LEAD_S * limit_mps).speed_mps == pytest.approx(limit_mps)


def test_a_low_limit_binds_from_behind_a_milder_one():
    ahead = curves(line(3000, limits={0: 90, 1000: 72, 1050: 18}))
    assert ahead.at(900).speed_mps == speed_for(150 - LEAD_S * 5, end_mps=5 * UNDER)


def test_a_limit_holds_until_the_rear_has_cleared_it():
    ahead = curves(line(3000, limits={0: 36, 500: 90}), train={"length_m": 150})
    assert ahead.at(650).speed_mps == pytest.approx(10 * UNDER)
    assert ahead.at(651).speed_mps == pytest.approx(25 * UNDER)


def test_the_curves_do_not_count_on_regeneration():
    without = curves(line(3000), train={"motor": {"regeneration_force_kn": 0}})
    assert without.at(2700) == pytest.approx(curves(line(3000)).at(2700))


@pytest.mark.parametrize(
    ("limits", "share"),
    [
        ({"brake": BrakeFit(gain=0.7)}, 0.7),
        ({"brake": BrakeFit(gain=1.2)}, 1.0),
        ({"mass_kg": 183_000 + INERTIA_KG / 4}, 0.8),
        ({"adhesion": 0.05}, 0.05 * 9.81 / 1.0625),
    ],
)
def test_a_weak_brake_a_heavy_train_and_slippery_rails_flatten_the_curve(limits, share):
    assert curves(line(3000), **limits).at(2900).speed_mps == speed_for(100, share * DECELERATION)


def test_an_untried_brake_counts_as_weak_unless_the_motors_can_make_up_for_it():
    def deceleration(**limits):
        case = scenario(line(3000, limits={0: 36}), train=SHARP, controller={"brake_share": 1})
        return braking_curves(case, 3000, untried_to_m=3000, **limits).finish_mps2

    assert deceleration(battery_has_room=False) == pytest.approx(0.8)
    assert deceleration(battery_has_room=True) == pytest.approx(1.0)


def test_before_a_lower_limit_a_slow_brake_has_time_to_die_away():
    slow = curves(line(3000, limits={0: 90, 1000: 54}), train={"brake_lag_s": 5})
    by_motors = 585e3 / 15 / INERTIA_KG
    assert -slow.at(975).acceleration_mps2 == pytest.approx(by_motors, rel=0.4)
    assert -slow.at(650).acceleration_mps2 == pytest.approx(DECELERATION)


def test_a_descent_that_friction_alone_cannot_hold_is_taken_at_a_speed_at_which_both_can():
    pull_n = 0.06 * 183_000 * 9.81
    speed_mps = curves(line(9000, -0.06), 9000, {"brake_force_kn": 90}).at(500).speed_mps
    assert 5 < speed_mps < 585e3 / (pull_n - 90e3)
