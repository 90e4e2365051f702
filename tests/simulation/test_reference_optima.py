"""`plan` against a separate implementation of the energy form.

Source of the figures: that implementation's optima on the bundled Tees Valley Line, in 5,220 s with
45 s dwells, for a point train with the paper's Table I, a motor efficiency of 0.9 and `throughput`
heat. The battery starts at 10, 20 and 35 °C, as in the bundled cases.
"""

import pytest

import hydrail

POINT_TRAIN = {"train.length_m": 0, "train.motor.efficiency": 0.9}
CONSTANT = {**POINT_TRAIN, "train.fuel_cell.efficiency": 0.55}


@pytest.mark.parametrize(
    ("case", "kg"),
    [pytest.param("cold", 14.637, marks=pytest.mark.slow), ("mild", 14.637), ("hot", 14.761)],
)
def test_hydrogen_at_constant_efficiencies_matches_the_reference(case, kg):
    summary = hydrail.plan(hydrail.load(f"tees-valley-{case}", CONSTANT)).summary
    assert summary.hydrogen_kg == pytest.approx(kg, rel=3e-3)
    assert summary.journey_time_s == pytest.approx(5220, abs=0.1)
    assert summary.relaxation_gap < 1e-3


def test_the_least_time_with_no_temperature_limit_matches_the_reference():
    hurried = {**CONSTANT, "train.battery.max_c": 100, "timetable.journey_time_s": 4000}
    with pytest.raises(hydrail.ImpossibleTimetableError) as refusal:
        hydrail.simulate(hydrail.load("tees-valley-mild", hurried))
    assert refusal.value.least_time_s == pytest.approx(4230, rel=3e-3)
