"""The speed benchmark still fits the planner that it measures."""

from dataclasses import replace

import pytest

import hydrail

pytest.importorskip("casadi", reason="the benchmark needs CasADi, which `make bench` installs")
pytest.importorskip("piqp", reason="the benchmark needs PIQP, which `make bench` installs")

from hydrail.benchmarks.speed.accuracy import accuracy_of
from hydrail.benchmarks.speed.methods import Method
from hydrail.benchmarks.speed.recording import record_journey
from hydrail.benchmarks.speed.replans import accuracy_table, iteration_rows, times_table
from hydrail.benchmarks.speed.replay import CLARABEL, RIVALS, replay
from hydrail.benchmarks.speed.rivals.rival import Rival
from hydrail.benchmarks.table import exact, publish
from hydrail.controller.planner.plan import SolvedPlan
from hydrail.controller.planner.solvers.osqp_sqp import TOLERANCE
from hydrail.controller.planner.solvers.warm_start import shifted
from hydrail.simulation.briefing import brief


@pytest.fixture(scope="module")
def journey():
    run, states = record_journey(hydrail.load("short-line", {"output.signals": False}))
    return run.scenario, states


@pytest.fixture(scope="module")
def optima(journey):
    """Clarabel's plans for two states with one shape of program, where prices join the stages."""
    _, states = journey
    prices = {"controller.jerk_cost_g": 1.0, "controller.fuel_cell_ramp_cost_g": 1.0}
    briefing, (query,) = brief(hydrail.load("short-line", prices)), states[2].args
    fuller = query._replace(state=replace(query.state, soc=query.state.soc + 0.001))
    calls = [states[2], states[2]._replace(args=(fuller,))]
    return [Method(briefing, None).take([call])[1][0].plan for call in calls]


def test_every_method_reaches_the_optimum_and_is_published(journey, tmp_path):
    scenario, states = journey
    replayed = replay(scenario, states[:4], repeats=2)

    for name, solves in replayed.accuracies.items():
        assert max(solve.gap for solve in solves) < 0.005, name
        assert name == CLARABEL or any(solve.solver != "clarabel" for solve in solves), name

    text = times_table(replayed) + accuracy_table(replayed) + exact(iteration_rows(replayed))
    page, layout = (
        tmp_path / "page.md",
        "Before\n<!-- begin speed -->\n{}\n<!-- end speed -->\nAfter",
    )
    page.write_text(layout.format("stale"), encoding="utf-8")
    publish(text, page, "speed")
    assert page.read_text(encoding="utf-8") == layout.format(text)


@pytest.mark.parametrize("name", RIVALS)
def test_a_rival_finds_clarabels_optimum_and_prices_with_one_build(name, optima):
    rival, builds_s = Rival(RIVALS[name]), set()
    for optimum, start in zip(optima, reversed(optima), strict=True):
        solution = rival.solve(optimum.program, *shifted(start, optimum.problem))
        plan = SolvedPlan(optimum.problem, optimum.program, solution)
        builds_s.add(rival.building_s)

        assert accuracy_of(plan).gap < 0.001
        assert plan.x.charge[0] == pytest.approx(optimum.x.charge[0], abs=1e-3)
        for family in "clock", "charge", "shortfall":
            expected = pytest.approx(optimum.multipliers(family), rel=0.05, abs=TOLERANCE)
            assert plan.multipliers(family) == expected
    assert len(builds_s) == 1
