"""A requirement passes only on evidence, and the command's exit status says so."""

import json
import math
from pathlib import Path
from xml.etree import ElementTree

import pytest
from evidence_rig import AS_SHOWN, AWKWARD, linked, named, requiring, scored

import hydrail
from hydrail.cli import main
from hydrail.cli.commands.run import conclude
from hydrail.scenarios.scenario import Requirements
from hydrail.storage.export.junit import to_junit
from hydrail.storage.run_folder import write

SCORES = {
    "max_stop_error_m": "max_stop_error_m",
    "max_battery_c": "max_battery_c",
    "max_lateness_s": "lateness_s",
    "max_overspeed_kmh": "max_overspeed_kmh",
    "max_protection_interventions": "protection_interventions",
    "max_hydrogen_kg": "hydrogen_corrected_kg",
    "min_final_soc": "final_soc",
}
EASY = {name: 0 if name.startswith("min") else 100 for name in Requirements.model_fields}


def statuses(run) -> list[str]:
    return [verdict.status for verdict in run.summary.verdicts]


def cases_of(xml: str) -> dict[str, list[str]]:
    cases = ElementTree.fromstring(xml).iter("testcase")
    return {case.get("name"): [child.tag for child in case] for case in cases}


@pytest.mark.parametrize(("name", "score"), SCORES.items())
def test_a_score_at_its_limit_passes_and_one_just_beyond_fails(short_run, name, score):
    beyond = math.nextafter(1, 0 if name.startswith("min") else 2)
    at, over, unknown = (
        requiring(scored(short_run, **{score: value}), **{name: 1}).summary
        for value in (1, beyond, math.nan)
    )
    assert [x.requirements_met for x in (at, over, unknown)] == [True, False, False]
    assert over.verdicts[0].measured == beyond
    assert float(over.verdicts[0].reason.split()[0].rstrip(",")) != 1


def test_a_missed_stop_fails_the_stop_error_however_well_the_others_went(short_run):
    run = requiring(scored(short_run, missed_stops=1), max_stop_error_m=100)
    assert statuses(run) == ["failed"]
    assert "ran past 1" in run.summary.verdicts[0].reason


def test_deadlines_are_judged_only_in_real_time(short_run):
    late = [1, math.nan, math.nan]
    assert statuses(requiring(linked(short_run, late), max_missed_deadlines=2)) == ["passed"]
    assert statuses(requiring(linked(short_run, late), max_missed_deadlines=1)) == ["failed"]
    for run in (short_run, linked(short_run, late, real_time=False)):
        alone = requiring(run, max_missed_deadlines=0)
        assert statuses(alone) == ["skipped"]
        assert "real time" in alone.summary.verdicts[0].reason
        assert alone.summary.requirements_met is None
        assert requiring(run, **EASY).summary.requirements_met is True


def test_nothing_passes_on_an_unfinished_journey(short_run, capsys):
    stuck = scored(short_run, completed=False, failure="stuck")
    run = requiring(linked(stuck, [1]), **EASY)
    assert statuses(run) == ["failed"] * len(EASY)
    cases = cases_of(to_junit([("x", run.summary)]))
    assert cases == {name: ["failure"] for name in ("journey_completed", *EASY)}
    assert requiring(stuck, max_missed_deadlines=0).summary.requirements_met is False
    assert conclude(run, None, False) == 1
    assert "not finished: stuck" in capsys.readouterr().err


def test_with_no_requirement_only_the_journey_is_a_case(short_run, short_folder):
    assert json.loads((short_folder / "summary.json").read_text())["requirements_met"] is None
    assert cases_of((short_folder / "junit.xml").read_text()) == {"journey_completed": []}
    assert "Requirements" not in str(short_run)


def test_a_run_that_meets_its_requirements_exits_0_and_opens_again(short_run, tmp_path):
    run = requiring(short_run, **EASY)
    assert conclude(run, None, False) == 0
    write(run, tmp_path)
    opened = hydrail.open_run(tmp_path)
    assert opened.summary == run.summary
    assert opened.scenario.requirements == run.scenario.requirements


def test_a_run_stored_without_verdicts_has_none():
    summary = hydrail.open_run(Path(__file__).parents[1] / "storage" / "format-1").summary
    assert (summary.requirements_met, summary.verdicts) == (None, ())


@pytest.fixture
def strict(tmp_path) -> str:
    (path := tmp_path / "strict.toml").write_text(
        'base = "short-line"\nroute.to_station = "Midford"\ncontroller.kind = "rule-based"\n'
        "[requirements]\nmax_battery_c = 5\nmax_missed_deadlines = 0\n"
    )
    return str(path)


def test_a_failed_requirement_exits_3_and_is_named_everywhere(strict, tmp_path, capsys):
    assert main(["run", strict, "--out", str(tmp_path), "--quiet"]) == 3
    printed = capsys.readouterr()
    assert "requirement max_battery_c failed" in printed.err
    assert "! max_battery_c" in printed.out
    assert json.loads((tmp_path / "summary.json").read_text())["requirements_met"] is False
    assert cases_of((tmp_path / "junit.xml").read_text("utf-8")) == {
        "journey_completed": [],
        "max_battery_c": ["failure"],
        "max_missed_deadlines": ["skipped"],
    }
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Requirements not met: max_battery_c" in page
    assert "<td>max_missed_deadlines</td><td>only a run in real time" in page


def test_a_run_in_real_time_is_judged_by_the_deadlines_of_its_link(strict, tmp_path, capsys):
    """The outage misses deadlines on any machine. Whether the journey finishes is no matter."""
    flags = "--mode realtime --speed 100 --json --quiet --set link.outages=[{at_s=1,duration_s=1}]"
    assert main(["hil", "loopback", strict, "--out", str(tmp_path), *flags.split()]) in (1, 3)
    summary = json.loads(capsys.readouterr().out)
    deadlines = summary["verdicts"][1]
    assert deadlines["status"] == "failed"
    assert deadlines["measured"] == summary["link"]["missed_deadlines"] >= 10


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("max_batery_c", 40, "did you mean requirements.max_battery_c"),
        ("min_final_soc", 45, "requirements.min_final_soc"),
        ("max_missed_deadlines", 0.5, "requirements.max_missed_deadlines"),
        ("max_lateness_s", math.nan, "requirements.max_lateness_s"),
    ],
)
def test_a_requirement_that_makes_no_sense_is_refused(key, value, advice):
    with pytest.raises(hydrail.InputError, match=advice):
        hydrail.load("short-line", {f"requirements.{key}": value})


def test_junit_counts_its_cases_and_keeps_names_as_text(short_run):
    mixed = requiring(short_run, max_battery_c=5, max_missed_deadlines=0, min_final_soc=0)
    stuck = named(scored(short_run, completed=False, failure=AWKWARD), AWKWARD)
    root = ElementTree.fromstring(to_junit((x.scenario.name, x.summary) for x in (mixed, stuck)))
    first, second = root
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["5", "2", "0"]
    assert [first.get(key) for key in ("tests", "failures", "skipped")] == ["4", "1", "1"]
    assert second.get("name") == second[0].get("classname") == AS_SHOWN
    (failure,) = second[0]
    assert failure.text == failure.get("message") == f"the journey was not finished: {AS_SHOWN}"
