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


def test_each_change_of_limit_ahead_has_a_node(views):
    rig, horizons = views
    for _, horizon in horizons:
        for start_m in rig.track.limit_starts_m:
            if start_m > horizon.positions_m[1]:
                assert np.abs(horizon.positions_m - start_m).min() < 1


def test_no_stage_after_the_first_may_exceed_a_limit_at_either_end(views):
    rig, horizons = views
    for _, horizon in horizons:
        middles_m = horizon.positions_m[1:-1] + horizon.lengths_m[1:] / 2
        fastest_mps = np.maximum(horizon.ceilings_mps[1:-1], horizon.ceilings_mps[2:])
        assert (fastest_mps <= [rig.track.limit_mps(at) for at in middles_m]).all()


def test_distant_legs_take_fewer_stages_than_the_present_one():
    def stages(legs):
        route = line(4000 * legs, stations=range(4000, 4000 * legs, 4000))
        return Rig(scenario(route, 400 * legs)).horizon().stages

    assert (stages(21) - stages(1)) / 20 < stages(1) / 2
