import pickle

import numpy as np
import pytest

import hydrail
from hydrail.scenarios.nominal.plain import plain
from hydrail.scenarios.nominal.track import Profile
from hydrail.scenarios.true_train import true_train


def test_a_plain_train_gives_the_values_of_the_real_one_after_pickling_too():
    train = true_train(hydrail.load("short-line", {"plant.motor_loss_factor": 1.4}))
    copy = pickle.loads(pickle.dumps(plain(train)))
    assert copy.inertia_kg == train.inertia_kg
    assert copy.fuel_cell.hydrogen_w(1e5) == train.fuel_cell.hydrogen_w(1e5)
    for force_n in -4e4, 4e4:
        assert copy.motor.electrical_w(force_n, 9.0) == train.motor.electrical_w(force_n, 9.0)


@pytest.mark.parametrize("train_m", [30.0, 400.0])
def test_the_mean_slope_is_the_rise_under_the_train_in_any_order_of_reading(train_m):
    rng = np.random.default_rng(1)
    profile = Profile(np.r_[0, np.cumsum(rng.uniform(5, 200, 30))], rng.normal(0, 2, 31), train_m)
    for front_m in [*np.arange(-50, 3500, 7.0), *rng.uniform(0, 3000, 200)]:
        rise_m = profile.at(front_m) - profile.at(front_m - train_m)
        assert profile.mean_slope(front_m) == pytest.approx(rise_m / train_m, abs=1e-9)
