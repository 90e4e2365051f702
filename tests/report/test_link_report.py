"""What the terminal and the report say of a link."""

import math
from dataclasses import replace

import numpy as np
import pytest
from evidence_rig import linked, scored

from hydrail.report.parts.style import house_style, to_svg
from hydrail.report.run.hil_section import distribution, link_sections, over_time
from hydrail.report.run.page import to_html
from hydrail.simulation.records.hil_stats import Injected, MessageCounts


def lines_of(run) -> set[str]:
    return {" ".join(line.split()) for line in str(run).splitlines()}


def test_the_terminal_gives_the_link_its_faults_and_both_sides_counts(short_run):
    run = linked(
        short_run,
        [1, 2, 3, math.nan],
        watchdog_trips=2,
        injected=Injected(lost=5, corrupted=1),
        plant=MessageCounts(sent=40, accepted=30, corrupt=1, stale=2),
        controller=MessageCounts(sent=35, accepted=36, foreign=4),
    )
    assert lines_of(run) >= {
        "Link UDP in real time at 10×, 4 cycles",
        "Latency 2.00 ms median; p99 2.98, longest 3.00",
        "! Missed deadlines 1 25.000% of the cycles",
        "! Watchdog trips 2 for want of a command",
        "Injected faults 6 5 lost, 1 corrupted",
        "Plant messages 40 out 30 in, and 3 more dropped",
        "Controller messages 35 out 36 in, and 4 more dropped",
    }
    rows = {row.cells[0]: row.cells[1:] for row in link_sections(run)[-1].table.rows}
    assert (rows["… as stale"], rows["… as foreign"]) == (("2", "0"), ("0", "4"))


def test_lockstep_claims_no_deadline_and_a_plain_run_no_link(short_run):
    lines = lines_of(linked(short_run, [1], real_time=False))
    assert "Missed deadlines – measured only in real time" in lines
    assert "Latency" not in str(short_run)
    assert link_sections(short_run) == []


def test_nothing_is_claimed_of_an_outside_controller(short_run):
    silent = replace(scored(short_run, replans=0), replans=(), notices=(), first_plan=None)
    run = linked(silent, [1, 2], controller=None)
    assert "Re-plans – known only to the controller" in lines_of(run)
    page = to_html(run)
    assert "driven by another program" in page
    assert "Link timing" in page
    words = " ".join(line for line in page.lower().splitlines() if "base64" not in line)
    for claim in ("mpc", "fallback", "made no plan", "nothing to report"):
        assert claim not in words


def test_a_long_run_makes_small_figures_that_keep_one_slow_and_one_lost_cycle(short_run):
    latency_ms = np.random.default_rng(1).uniform(0.5, 2, 52_000)
    latency_ms[[20_000, 40_000]] = 90, math.nan
    run = linked(short_run, latency_ms)
    with house_style():
        figures = over_time(run, run.timing), distribution(run.timing)
        assert sum(len(to_svg(figure)) for figure in figures) < 200_000
    latency, _, unanswered = figures[0].axes
    assert latency.patches[0].get_data().values.max() == 90
    shares, edges_min, _ = unanswered.patches[0].get_data()
    (stretch,) = np.flatnonzero(shares)
    assert edges_min[stretch] <= 4000 / 60 < edges_min[stretch + 1]
    curve, _, no_answer = figures[1].axes[0].lines
    one_cycle = pytest.approx(100 / 52_000)
    assert np.interp(1.25, *curve.get_data()) == pytest.approx(50, abs=1)
    assert np.interp(50, *curve.get_data()) == one_cycle
    assert no_answer.get_ydata()[0] == one_cycle


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("latency_ms", "note"),
    [([], "No cycle"), ([0], "Every cycle was answered"), ([math.nan] * 3, "no answer in 3 of 3")],
)
def test_a_link_with_little_to_show_is_still_drawn(short_run, latency_ms, note):
    with house_style():
        sections = link_sections(linked(short_run, latency_ms, real_time=False))
        assert all("<svg" in to_svg(section.figure) for section in sections[:-1] if section.figure)
    assert note in sections[0].note
