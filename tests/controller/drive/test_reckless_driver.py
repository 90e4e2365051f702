"""The supervisor and the stopping controller, on the plant, under a demand for full power."""

import pytest
from controller_rig import drive_recklessly, line, scenario

SAWTOOTH = {150 * i: (80, 30, 60, 15, 100)[i % 5] for i in range(12)}
CASES = {
    "level": (line(3000, stations=[1200], limits={0: 60}), {}),
    "uphill": (line(1500, 0.03, stations=[600]), {}),
    "downhill": (line(2500, -0.03, stations=[1200], limits={0: 70, 1800: 30}), {}),
    "many limits": (line(2000, limits=SAWTOOTH), {}),
    "point train": (line(2000, limits=SAWTOOTH), {"train": {"length_m": 0}}),
    "20 m legs": (line(60, stations=[20, 40]), {}),
    "no dwell": (line(1500, stations=[700]), {"timetable": {"dwell_s": 0}}),
    "heavier than known": (line(2500, -0.01, stations=[1200]), {"plant": {"mass_factor": 1.1}}),
    "full battery": (line(2500, -0.02, stations=[1200]), {"initial": {"soc": 0.79}}),
    "hot battery": (line(2500, stations=[1200]), {"initial": {"battery_c": 39.5}}),
}


@pytest.mark.parametrize("case", CASES)
def test_limits_and_stops_are_kept_whatever_is_demanded(case):
    route, tables = CASES[case]
    outcome = drive_recklessly(scenario(route, 2000, **tables))
    assert outcome.completed, outcome.failure
    assert outcome.max_overspeed_kmh == 0
    assert [call.error_m for call in outcome.calls] == pytest.approx(
        [0] * len(outcome.calls), abs=1
    )
    assert outcome.interventions == ()
