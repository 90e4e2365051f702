"""Braking curves against v² = u² + 2 a s."""

from math import sqrt

import pytest
from controller_rig import braking_curves, line, scenario

DECELERATION = 0.5


def curves(route, margin_mps=0.0, **train):
    return braking_curves(scenario(route, train=train), DECELERATION, margin_mps)


@pytest.mark.parametrize("gradient", [0, 0.02, -0.02])
@pytest.mark.parametrize("left_m", [0, 7, 130, 400])
def test_the_curve_to_a_stop_is_a_parabola_that_gravity_steepens_or_flattens(gradient, left_m):
    deceleration = DECELERATION + 9.81 * gradient / 1.0625
    speed_mps, falling = curves(line(3000, gradient)).speed_mps(2000 - left_m, 2000)
    assert speed_mps == pytest.approx(sqrt(2 * deceleration * left_m), rel=1e-3)
    assert falling


def test_far_from_any_restriction_the_limit_holds_less_its_margin():
    assert curves(line(3000), margin_mps=0.5).speed_mps(100, 3000) == (pytest.approx(24.5), False)


def test_the_curve_meets_a_lower_limit_at_its_sign():
    ahead = curves(line(3000, limits={0: 90, 1010: 36}))
    assert ahead.speed_mps(810, 3000)[0] == pytest.approx(sqrt(10**2 + 2 * DECELERATION * 200))
    assert ahead.speed_mps(1010, 3000)[0] == pytest.approx(10)


def test_a_low_limit_binds_from_behind_a_milder_one():
    ahead = curves(line(3000, limits={0: 90, 1000: 72, 1050: 18}))
    assert ahead.speed_mps(900, 3000)[0] == pytest.approx(sqrt(5**2 + 2 * DECELERATION * 150))


def test_a_limit_holds_until_the_rear_has_cleared_it():
    ahead = curves(line(3000, limits={0: 36, 500: 90}), length_m=150)
    assert ahead.speed_mps(649, 3000)[0] == pytest.approx(10)
    assert ahead.speed_mps(651, 3000)[0] == pytest.approx(25)
