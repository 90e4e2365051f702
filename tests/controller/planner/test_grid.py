"""The horizon that a re-plan sees."""

import numpy as np
import pytest
from controller_rig import Rig, line, random_scenario, scenario


@pytest.fixture(params=[(0, 200), (1, 20), (2, 1000), (3, 200), (4, 500)], ids=str)
def views(request):
    """A rig, and its horizons from the start, from random places and from just short of stops."""
    seed, grid_m = request.param
    rig = Rig(random_scenario(seed), grid_m=grid_m)
    rng = np.random.default_rng(seed)
    places_m = rng.uniform(0, rig.track.length_m - 1, 30).tolist()
    places_m += [stop.position_m - short_m for stop in rig.stops[1:] for short_m in (0.5, 8)]
    states = [rig.start(), *(rig.moving(at, rng.uniform(0, 25), 100.0) for at in places_m)]
    return rig, [(state, rig.horizon(state)) for state in states]


def test_the_horizon_runs_from_the_train_to_the_end_of_the_route(views):
    rig, horizons = views
    for state, horizon in horizons:
        assert horizon.positions_m[0] == state.position_m
        assert horizon.positions_m[-1] == rig.track.length_m
        assert horizon.lengths_m.min() >= 0
        assert np.diff(horizon.progress_m).min() > 0


def test_each_stop_ahead_is_a_stage_at_rest_for_its_dwell(views):
    rig, horizons = views
    for state, horizon in horizons:
        ahead = rig.stops[state.next_stop : -1]
        standing = np.flatnonzero(horizon.lengths_m == 0)
        assert horizon.positions_m[standing].tolist() == [stop.position_m for stop in ahead]
        assert (horizon.dwells_s[standing] >= [stop.dwell_s for stop in ahead]).all()
        assert not horizon.ceilings_mps[[*standing, *(standing + 1), -1]].any()


def test_beyond_the_first_stage_the_ceilings_keep_every_limit_between_the_nodes_too(views):
    rig, horizons = views
    for _, horizon in horizons:
        places_m = np.arange(horizon.positions_m[1], rig.track.length_m, 2.0)
        squares = np.interp(places_m, horizon.positions_m[1:], horizon.ceilings_mps[1:] ** 2)
        assert (np.sqrt(squares) <= [rig.track.limit_mps(at) for at in places_m]).all()


@pytest.mark.parametrize("limit_kmh", [5, 20, 50])
def test_the_far_horizon_values_time_as_the_fine_grid_does(limit_kmh):
    limits = {0: 100, 2600: limit_kmh, 2800: 100, 5900: limit_kmh}
    case = scenario(line(8000, stations=[1000, 4000, 6000], limits=limits), 2000)
    far_s, fine_s = (Rig(case, grid_m=m).horizon().flat_out_s.sum() for m in (200, 5))
    assert far_s == pytest.approx(fine_s, rel=0.006)


def test_a_change_of_gradient_has_a_node():
    route = line(4000, limits={0: 60, 1730: 60})
    route["points"][-1]["height_m"] = -40
    positions_m = Rig(scenario(route, 400, train={"length_m": 0})).horizon().positions_m
    assert np.abs(positions_m - 1730).min() <= 10


def test_a_long_climb_at_a_balancing_speed_takes_few_stages():
    case = scenario(line(8000, 0.03), 4000, train={"motor": {"power_kw": 250}})
    assert Rig(case).horizon().stages < 100


def test_a_train_at_rest_between_stations_gets_short_stages_to_start_on():
    rig = Rig(scenario(line(9000), 900))
    lengths_m = rig.horizon(rig.moving(4010, 0.0, 300.0)).lengths_m
    assert lengths_m[:2] == pytest.approx([3, 6])


def test_distant_legs_take_fewer_stages_than_the_present_one():
    def stages(legs):
        route = line(4000 * legs, stations=range(4000, 4000 * legs, 4000))
        return Rig(scenario(route, 400 * legs)).horizon().stages

    assert (stages(21) - stages(1)) / 20 < stages(1) / 2
