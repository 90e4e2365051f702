"""The speed benchmark still fits the planner that it measures."""

import pytest

import hydrail

pytest.importorskip("casadi", reason="the benchmark needs CasADi, which `make bench` installs")

from hydrail.benchmarks.speed.recording import record_journey
from hydrail.benchmarks.speed.replans import iteration_rows, methods_table, time_rows
from hydrail.benchmarks.speed.replay import BURST, CVXPY, IPOPT, replay
from hydrail.benchmarks.table import exact, publish, repeated


def test_every_method_reaches_the_optimum_and_is_published(tmp_path):
    run, states = record_journey(hydrail.load("short-line"))
    replayed = replay(run.scenario, states[:BURST])

    optima = [attempt.hydrogen_kg for attempt in replayed.sample[CVXPY]]
    for attempts in replayed.sample.values():
        assert [attempt.hydrogen_kg for attempt in attempts] == pytest.approx(optima, rel=0.01)
    assert "ipopt" in {attempt.solver for attempt in replayed.sample[IPOPT]}

    text = repeated([time_rows(replayed)]) + exact(iteration_rows(replayed))
    text += methods_table(replayed)
    page, layout = (
        tmp_path / "page.md",
        "Before\n<!-- begin speed -->\n{}\n<!-- end speed -->\nAfter",
    )
    page.write_text(layout.format("stale"), encoding="utf-8")
    publish(text, page, "speed")
    assert page.read_text(encoding="utf-8") == layout.format(text)
