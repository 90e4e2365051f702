"""Every track among the third-party files, in closed loop."""

import pytest
from third_party import DATA, needs_data

import hydrail
from hydrail.benchmarks.validation.posing import AMPLE_SUPPLY, posed

pytestmark = needs_data

TRACKS = [
    ("ttobench/00_reference_with_tunnels.json", None),
    ("ttobench/00_var_speed_limit_100.json", "ttobench/NL_Intercity_VIRM6.json"),
    ("ttobench/CH_Fribourg_Bern.json", None),
    ("ttobench/CH_StGallen_Wil.json", "ttobench/CH_Stadler_FLIRT_TPF.json"),
    ("railtoolkit/const.yaml", None),
    ("railtoolkit/slope.yaml", "railtoolkit/local.yaml"),
    ("railtoolkit/running-path.example.yaml", None),
]


def train_from(file):
    return {"file": str(DATA / file), **AMPLE_SUPPLY} if file else {}


@pytest.mark.slow
@pytest.mark.parametrize(("track", "train"), TRACKS)
def test_every_stop_is_made_with_no_overspeed(track, train):
    scenario = posed(track, route={"file": str(DATA / track)}, train=train_from(train))
    summary = hydrail.simulate(scenario).summary
    assert summary.completed
    assert (summary.missed_stops, summary.max_overspeed_kmh) == (0, 0)
    assert summary.max_stop_error_m < 1
    assert summary.protection_interventions == 0


def test_a_journey_that_no_train_can_keep_is_refused_with_its_timing_point():
    scenario = posed(
        "St. Gallen to Wil",
        route={"file": str(DATA / "ttobench/CH_StGallen_Wil.json")},
        train=train_from("ttobench/CH_Stadler_FLIRT_TPF.json"),
        timetable={"file": str(DATA / "ttobench/CH_StGallen_Wil_Journey_01.json")},
    )
    with pytest.raises(
        hydrail.ImpossibleTimetableError, match="due at Timing point 6 after 1450 s"
    ):
        hydrail.simulate(scenario)
