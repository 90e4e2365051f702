"""When it cannot keep everything, a re-plan keeps the battery, then the time, then the charge."""

import pytest
from controller_rig import Rig, line, scenario

ROUTE = line(6000, 0.004, stations=[2000, 4000])


def planned(journey_time_s, **tables):
    rig = Rig(scenario(ROUTE, journey_time_s, **tables))
    plan = rig.by_clarabel(rig.start())
    return plan.times_s[-1], rig.socs(plan), rig.temperatures_c(plan)


@pytest.fixture(scope="module")
def tight_s():
    """A journey time that full power can just keep."""
    return 1.02 * planned(100)[0]


def test_nothing_is_given_up_when_everything_can_be_kept():
    arrival_s, socs, temperatures_c = planned(800, initial={"battery_c": 39})
    assert 795 < arrival_s <= 800
    assert socs[-1] == pytest.approx(0.5, abs=1e-4)
    assert temperatures_c.max() <= 40


def test_the_final_charge_is_given_up_before_the_timetable(tight_s):
    arrival_s, socs, _ = planned(tight_s, train={"fuel_cell": {"max_kw": 150}})
    assert arrival_s == pytest.approx(tight_s, abs=1e-6)
    assert socs[-1] < 0.45


def test_the_timetable_is_given_up_before_the_least_charge(tight_s):
    weak = {"fuel_cell": {"max_kw": 150}}
    arrival_s, socs, _ = planned(tight_s, train=weak, initial={"soc": 0.22})
    assert socs.min() >= 0.2
    assert arrival_s > tight_s + 30


def test_the_timetable_is_given_up_before_the_temperature_limit(tight_s):
    weak = {"cooling": {"max_kw": 1}}
    arrival_s, _, temperatures_c = planned(tight_s, train=weak, initial={"battery_c": 39.4})
    assert temperatures_c.max() <= 40
    assert arrival_s > tight_s + 10


def test_a_battery_that_is_too_hot_is_cooled_back_under_its_limit():
    _, _, temperatures_c = planned(900, initial={"battery_c": 41})
    assert temperatures_c.max() <= 41 + 1e-3
    assert temperatures_c[-1] <= 40


def test_time_to_spare_is_spent_at_platforms_and_not_in_the_relaxation():
    rig = Rig(scenario(ROUTE, 3000))
    plan = rig.by_clarabel(rig.start())
    assert plan.times_s[-1] == pytest.approx(3000, abs=5)
    assert plan.gaps.time < 1e-3
