"""The plan with the controller's margins, and the optimum that no controller may beat."""

import csv
import math
import re

import pytest
from verdict_rig import case, command

import hydrail
from hydrail.simulation.briefing import nominal_journey

# Margins so wide that they cost many seconds, whatever the controller's defaults are.
WIDE = {"route.speed_limit_kmh": 40, "controller.speed_margin_kmh": 8}
FITS_ERROR_PERCENT = 1


def sets(keys):
    return [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]


@pytest.fixture(scope="module")
def tight():
    """A timetable between the least time and the least time with margins."""
    least_s = nominal_journey(case("plain-line", WIDE)).least_time_s()
    return WIDE | {"timetable.journey_time_s": math.ceil(least_s) + 10}


def test_margins_cost_hydrogen_and_keep_the_train_under_the_limit():
    scenario = case("plain-line", WIDE | {"timetable.journey_time_s": 460})
    free, careful = hydrail.plan(scenario), hydrail.plan(scenario, with_margins=True)
    assert careful.trace["speed_kmh"].max() < 32.01 < free.trace["speed_kmh"].max()
    assert careful.summary.hydrogen_kg > free.summary.hydrogen_kg
    assert (careful.summary.with_margins, careful.summary.gave_up) == (True, None)


def test_a_plan_with_margins_is_late_if_it_must_be_and_says_why(tight, capsys, tmp_path):
    words = ["--with-margins", *sets(tight)]
    status, summary, errors = command(capsys, "plan", "plain-line", tmp_path, *words)
    late_s = summary["journey_time_s"] - tight["timetable.journey_time_s"]
    assert (status, late_s > 30) == (0, True)
    assert summary["gave_up"].startswith(f"controller's margins: {late_s:.0f} s late at Cedar (")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in errors, str(hydrail.open_run(tmp_path)), page:
        assert re.search(r"Gave up: .*controller\.speed_margin_kmh", text)


def test_the_margins_are_not_blamed_for_a_timetable_that_no_train_keeps():
    scenario = case("plain-line", WIDE | {"timetable.journey_time_s": 200})
    assert hydrail.plan(scenario, with_margins=True).summary.gave_up.startswith("speed limits: ")


def test_the_papers_formulation_has_no_margins():
    with pytest.raises(hydrail.InputError, match="--with-margins"):
        hydrail.plan("short-line", formulation="paper", with_margins=True)


def test_check_warns_only_between_the_two_least_times(tight, capsys, tmp_path):
    status, check, errors = command(capsys, "check", "plain-line", tmp_path, *sets(tight))
    careful_s = check["least_time_with_margins_s"]
    assert (status, check["feasible"]) == (0, True)
    assert check["least_time_s"] < check["journey_time_s"] < careful_s
    assert re.search(r"late at Cedar.*controller\.speed_margin_kmh", check["warning"])
    assert check["warning"] in errors
    eased = tight | {"timetable.journey_time_s": careful_s + 1}
    assert command(capsys, "check", "plain-line", tmp_path, *sets(eased))[1]["warning"] is None


def test_check_warns_of_a_stop_on_the_way(capsys, tmp_path):
    stations = '[{station="Birch",arrival_s=155}]'  # 1,400 m take 126 s at 40 km/h, and 158 s at 32
    keys = WIDE | {"timetable.journey_time_s": 600, "timetable.stations": stations}
    _, check, _ = command(capsys, "check", "plain-line", tmp_path, *sets(keys))
    assert check["least_time_with_margins_s"] < 600
    assert "late at Birch" in check["warning"]


@pytest.fixture(scope="module")
def late(tight, tmp_path_factory):
    folder = tmp_path_factory.mktemp("late")
    return hydrail.compare(case("plain-line", tight), ["mpc", "rule-based"], out=folder), folder


def test_a_run_that_its_margins_make_late_names_them(late):
    runs = late[0].runs
    for run in runs.values():
        assert re.match(r"controller's margins: .*speed_margin_kmh", run.summary.gave_up)
    assert any(note.text.startswith("controller's margins") for note in runs["mpc"].notices)


def test_a_comparison_has_a_row_for_the_margins_and_stores_it(late):
    comparison, folder = late
    summary, row = comparison.summary, comparison.summary.with_margins
    assert [entry.controller for entry in summary.controllers] == ["mpc", "rule-based"]
    assert row.excess_percent > 0
    assert 30 < row.lateness_s < summary.controllers[0].lateness_s + 5
    assert "controller.speed_margin_kmh" in row.gave_up
    opened = hydrail.open_run(folder)
    assert opened.summary.with_margins == row
    assert opened.with_margins.summary == comparison.with_margins.summary
    assert re.search(r"\nwith-margins +\d", str(opened))
    names = [line[0] for line in csv.reader((folder / "comparison.csv").read_text().splitlines())]
    assert names[1:] == ["hindsight", "with-margins", "mpc", "rule-based"]


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("least-charge", {"initial.soc": 0.205, "timetable.journey_time_s": 300}),
        ("running-start", {}),
    ],
)
def test_nothing_scores_below_the_optimum(name, keys):
    summary = hydrail.compare(case(name, keys), ["mpc"]).summary
    assert summary.with_margins.excess_percent > -0.1
    assert summary.controllers[0].excess_percent > -FITS_ERROR_PERCENT


def test_where_charge_is_left_over_the_optimum_values_it_as_the_score_does():
    scenario = case("least-charge")
    summary = hydrail.compare(scenario, ["mpc"]).summary
    best, (mpc,) = summary.hindsight, summary.controllers
    assert best.final_soc > hydrail.plan(scenario).summary.final_soc > scenario.initial.soc
    assert mpc.hydrogen_corrected_kg > (1 - FITS_ERROR_PERCENT / 100) * best.hydrogen_corrected_kg
    assert mpc.excess_percent > -FITS_ERROR_PERCENT
