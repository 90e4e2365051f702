"""What the report and the terminal say of a journey that went wrong."""

from dataclasses import replace

import hydrail
from hydrail.controller.log import Notice
from hydrail.report.progress import with_progress
from hydrail.report.run.overview import overview
from hydrail.report.run.page import to_html
from hydrail.report.run.timeline import timeline_section
from hydrail.scenarios.loading import with_overrides
from hydrail.simulation.closed_loop import ClosedLoop


def lines(run):
    return [(row.cells[1], row.cells[0]) for row in timeline_section(run).table.rows]


def test_events_and_notices_are_merged_in_time_up_to_the_arrival(short_run):
    events = [
        {"kind": "cooling_loss", "at_s": 9000},
        {"kind": "solver_outage", "at_s": 10, "duration_s": 60},
    ]
    scenario = with_overrides(short_run.scenario, {"events": events})
    run = replace(short_run, scenario=scenario, notices=(Notice(12.0, 30.0, "No plan"),))
    assert lines(run) == [
        ("0:00:10", "The solver stops answering"),
        ("0:00:12", "No plan"),
        ("0:01:10", "The solver’s outage ends"),
    ]


def test_a_repetitive_log_does_not_bury_its_other_lines(short_run):
    chatter = [Notice(n / 10, 0.0, f"Speed of {n / 7:.2f} m/s rejected") for n in range(1000)]
    run = replace(short_run, notices=(*chatter, Notice(200.0, 0.0, "Back on MPC")))
    *_, (_, folded), (_, last) = lines(run)
    assert (len(lines(run)), last) == (6, "Back on MPC")
    assert folded.endswith("(and 995 more like it)")


def test_what_was_given_up_or_unavoidable_is_in_the_text_and_the_page(short_run):
    summary = replace(short_run.summary, gave_up="heat: 94 s late", unavoidable_overspeed_kmh=12.3)
    run = replace(short_run, summary=summary)
    for text in (str(run), to_html(run)):
        assert "Gave up: heat: 94 s late" in text
        assert "12.3 km/h that was unavoidable" in text
        assert f"{summary.battery_throughput_kwh:.1f} kWh" in text
        assert f"{summary.max_jerk_mps3:.2f} m/s³" in text


def test_a_start_in_mid_route_is_counted_and_drawn_from_there(capsys):
    scenario = hydrail.load("short-line", {"initial": {"position_m": 1600, "speed_kmh": 40}})
    run = hydrail.simulate(scenario)
    assert "From km 1.6 to Eastgate, 1.4 km, 1 station," in str(run)
    assert "1 of 1" in str(run)
    assert "<td>Midford</td>" not in to_html(run)
    assert overview(run).axes[-1].get_xlim() == (1.6, 3.0)
    next(with_progress(ClosedLoop(scenario), shown=True))
    assert capsys.readouterr().err.startswith("  0%")
