"""A route with more stages than one solve may have. Most tests lower that limit, to be quick."""

import json
import re

import numpy as np
import pytest

import hydrail
from hydrail.benchmarks.scale.lines import Line
from hydrail.cli import main
from hydrail.common.errors import SolverError
from hydrail.controller.planner import journey_grids, refusals
from hydrail.controller.planner.whole_journey import WholeJourneyPlanner
from hydrail.scenarios.nominal.track import Track
from hydrail.simulation.briefing import nominal_journey, with_journey_time

MOST = 60


@pytest.fixture(scope="module")
def fine():
    return hydrail.plan("short-line")


@pytest.fixture
def few_stages(fine, monkeypatch):
    monkeypatch.setattr(journey_grids, "MOST_STAGES", MOST)


def slalom():
    """A change of limit every 40 m, for a train of no length."""
    points = [
        {"position_m": 40 * i, "height_m": 0, "speed_limit_kmh": 30 + 10 * (i * i % 7)}
        for i in range(101)
    ]
    return hydrail.load("short-line", {"route.points": points, "train.length_m": 0})


@pytest.mark.parametrize("with_margins", [False, True])
def test_a_plan_is_coarsened_to_fit_and_says_so(fine, few_stages, with_margins, caplog):
    summary = hydrail.plan("short-line", with_margins=with_margins).summary
    assert MOST / 2 < summary.stages <= MOST < fine.summary.stages
    assert summary.drivable
    assert summary.hydrogen_kg == pytest.approx(fine.summary.hydrogen_kg, rel=0.05)
    assert "too long for the fine grid" in caplog.text


@pytest.mark.parametrize(("due_s", "status"), [(400, 0), (200, 2)])
def test_check_gives_a_verdict_on_a_coarser_grid_and_says_so(
    few_stages, due_s, status, tmp_path, capsys
):
    due = f"--set=timetable.journey_time_s={due_s}"
    assert main(["check", "short-line", due, "--json", "--out", str(tmp_path)]) == status
    printed = capsys.readouterr()
    assert json.loads(printed.out)["grid_coarseness"] > 1
    assert re.search("too long for the fine grid.*margins were not tested", printed.err)


def test_the_due_time_of_a_run_never_rests_on_a_coarser_grid(monkeypatch):
    due_s = with_journey_time(slalom()).stops[-1].arrival_s
    monkeypatch.setattr(journey_grids, "MOST_STAGES", MOST)
    timed = with_journey_time(slalom())
    assert timed.stops[-1].arrival_s == due_s < nominal_journey(timed).least_time_s()
    nominal_journey(timed).require_reachable()


def test_a_due_time_that_needs_more_memory_than_there_is_is_refused(monkeypatch):
    monkeypatch.setattr(refusals, "_BYTES_PER_STAGE", 10**15)
    with pytest.raises(SolverError, match=r"Give timetable\.journey_time_s"):
        hydrail.simulate("short-line")


def test_a_plan_that_lasts_longer_than_a_file_may_say_can_be_opened(tmp_path):
    points = [{"position_m": 0, "height_m": 0}, {"position_m": 200, "height_m": 0}]
    keys = {"route.points": points, "timetable.margin_percent": 3e6, "train.fuel_cell.tank_kg": 9e3}
    hydrail.plan(hydrail.load("short-line", keys)).save(tmp_path)
    assert hydrail.open_run(tmp_path).scenario.timetable.journey_time_s is None


def test_speed_limits_that_get_no_node_are_still_kept(few_stages):
    scenario = slalom()
    plan = nominal_journey(scenario).fastest_plan
    assert plan.problem.horizon.stages <= MOST
    track, places_m = Track(scenario.route, scenario.train), np.arange(0.5, 4000)
    speeds_mps = np.sqrt(np.interp(places_m, plan.problem.horizon.positions_m, plan.speeds_mps**2))
    assert (speeds_mps <= np.array([track.limit_mps(at_m) for at_m in places_m]) + 1e-4).all()


def test_too_many_speed_limits_for_a_plan_with_margins_are_refused(few_stages):
    with pytest.raises(SolverError, match="Plan it without them"):
        hydrail.plan(slalom(), with_margins=True)


@pytest.mark.parametrize(
    ("key", "solved"),
    [
        ("timetable.margin_percent=15", False),
        ("timetable.margin_percent=0.2", True),
        ("initial.hydrogen_kg=1", True),
        ("weather.points=[{time_s=0,ambient_c=10},{time_s=99,ambient_c=30}]", True),
    ],
)
def test_check_seeks_the_least_hydrogen_only_if_the_fastest_plan_leaves_a_doubt(
    key, solved, tmp_path, monkeypatch
):
    calls, best_plan = [], WholeJourneyPlanner.best_plan
    monkeypatch.setattr(WholeJourneyPlanner, "best_plan", lambda x: calls.append(x) or best_plan(x))
    assert main(["check", "short-line", f"--set={key}", "--out", str(tmp_path)]) == 0
    assert bool(calls) == solved


@pytest.mark.slow
def test_640_km_are_planned_on_the_fine_grid(tmp_path, caplog):
    plan = hydrail.plan(Line.regional(640).write(tmp_path))
    assert plan.scenario.stops[-1].arrival_s == 49_206  # as release 0.1.0 computes it
    assert plan.summary.journey_time_s == pytest.approx(49_206, abs=0.05)
    assert plan.summary.drivable
    assert not caplog.text
