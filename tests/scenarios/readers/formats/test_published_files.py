"""The formats' own examples, which are not ours to bundle."""

import pytest
from third_party import DATA, needs_data

from hydrail.scenarios.nominal.route import Route
from hydrail.scenarios.nominal.train import Train
from hydrail.scenarios.readers.formats import read_journey, read_route, read_train

pytestmark = needs_data


@pytest.mark.parametrize(
    ("name", "length_m", "stops", "curves", "tunnels"),
    [
        ("ttobench/00_reference_with_tunnels.json", 48_531, 4, 0, 2),
        ("ttobench/00_var_speed_limit_100.json", 48_531, 2, 0, 0),
        ("ttobench/CH_Fribourg_Bern.json", 31_240.7, 2, 0, 0),
        ("ttobench/CH_StGallen_Wil.json", 29_556.1, 2, 194, 0),
        ("railtoolkit/const.yaml", 10_000, 2, 0, 0),
        ("railtoolkit/slope.yaml", 10_000, 2, 0, 0),
        ("railtoolkit/running-path.example.yaml", 10_000, 2, 0, 0),
    ],
)
def test_each_line_is_read_whole(name, length_m, stops, curves, tunnels):
    route = Route(**read_route(DATA / name).values)
    found = route.length_m, len(route.stations), len(route.curves), len(route.tunnels)
    assert found == (length_m, stops, curves, tunnels)


@pytest.mark.parametrize(
    ("name", "mass_kg", "allowance", "davis"),
    [
        ("railtoolkit/local.yaml", 88_000, 0.08, (1703.413, 28.0878, 3.370538)),
        ("ttobench/NL_Intercity_VIRM6.json", 391_000, 0.06, (5854, 74.16, 12.96)),
    ],
)
def test_trains_have_the_figures_that_their_own_tools_use(name, mass_kg, allowance, davis):
    train = Train(**read_train(DATA / name).values)
    assert (train.mass_kg, train.rotary_allowance) == (mass_kg, allowance)
    found = train.davis_a_n, train.davis_b_ns_per_m, train.davis_c_ns2_per_m2
    assert found == pytest.approx(davis, rel=1e-6)


def test_the_flirt_has_the_tunnel_drag_that_the_default_was_taken_from():
    train = Train(**read_train(DATA / "ttobench/CH_Stadler_FLIRT_TPF.json").values)
    default = train.model_copy(update={"tunnel_drag": None})
    for area in (24, 40):
        assert train.tunnel_ns2_per_m2(area) == pytest.approx(default.tunnel_ns2_per_m2(area), 1e-3)


def test_the_journey_has_its_own_stop_and_two_passing_points():
    reading = read_journey(DATA / "ttobench/CH_StGallen_Wil_Journey_01.json")
    assert [position for _, position in reading.stops] == [0, 15_000, 29_556.1]
    assert [point["latest_s"] for point in reading.values["passing_points"]] == [540, 1250]
