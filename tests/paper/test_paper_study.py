"""The paper's study on the short line, with a small, poorly cooled battery so that it overheats."""

import json
from dataclasses import replace

import pytest

import hydrail
from hydrail.cli import main
from hydrail.paper.reproduction import run as studying
from hydrail.paper.reproduction.claims import judge_claims, judge_figure
from hydrail.paper.reproduction.records import FORMULATIONS, PaperCase, by_case
from hydrail.paper.reproduction.sequential_baseline import SequentialMethod
from hydrail.scenarios.loading import with_overrides

TRAIN = {
    "timetable.journey_time_s": 360,
    "train.battery.heat_capacity_kj_per_k": 200,
    "train.cooling.max_kw": 8,
}


@pytest.fixture(scope="module")
def study():
    days = {
        day: hydrail.load("short-line", TRAIN | {"weather.ambient_c": ambient_c})
        for day, ambient_c in (("cold", -5), ("mild", 20), ("hot", 35))
    }
    return studying.run_study(days)


@pytest.fixture
def outcomes(study):
    return by_case(study.summary.outcomes)


@pytest.fixture
def command(study, monkeypatch):
    monkeypatch.setattr(studying, "run_study", lambda *_: study)
    return lambda *options: main(["paper", *map(str, options)])


def test_every_journey_has_the_same_time_and_final_charge(outcomes):
    for outcome in outcomes.values():
        assert outcome.journey_time_s == pytest.approx(360, abs=0.05)
        assert outcome.final_soc == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize("form", FORMULATIONS)
def test_only_the_bare_thermostat_overheats_and_derating_cannot_beat_the_optimum(outcomes, form):
    best, bare, derated = (
        outcomes[PaperCase(form, "hot", method)]
        for method in ("concurrent", "thermostat", "derated")
    )
    assert bare.max_battery_c > 41
    assert max(best.max_battery_c, derated.max_battery_c) < 40.05
    assert derated.hydrogen_kg > best.hydrogen_kg


def test_the_battery_is_derated_no_further_than_its_limit_needs(study, outcomes):
    derated, hard = (outcomes[PaperCase("energy", "hot", m)] for m in ("derated", "derated-hard"))
    assert hard.battery_kw == pytest.approx((8 + 0.025 * 5) / 0.1)
    assert hard.battery_kw < derated.battery_kw < 600
    stronger = with_overrides(
        study.scenarios["hot"], {"train.battery.power_kw": derated.battery_kw + 10}
    )
    assert SequentialMethod(stronger, "energy").derated().battery_kw < derated.battery_kw + 10


@pytest.mark.parametrize("form", FORMULATIONS)
def test_the_thermostat_conserves_heat_and_pays_for_its_chiller(study, outcomes, form):
    case = PaperCase(form, "hot", "thermostat")
    outcome, trace = outcomes[case], study.traces[case]
    durations_s = trace["time_s"][1:] - trace["time_s"][:-1]
    leaked_kj = 0.025 * (trace["battery_c"][:-1] - 35) @ durations_s
    kept_kj = 3600 * (outcome.heat_made_kwh - outcome.heat_removed_kwh) - leaked_kj
    assert kept_kj == pytest.approx(200 * (trace["battery_c"][-1] - 35), rel=1e-6)
    assert not trace["cooling_kw"][:-1][trace["battery_c"][1:] < 39.99].any()
    assert outcome.chiller_hydrogen_kg == pytest.approx(
        outcome.heat_removed_kwh * 3.6 / 4 / 0.543 / 120, rel=0.01
    )


@pytest.mark.parametrize(
    ("percent", "printed", "verdict"),
    [
        (0.74, "0.7", "holds"),
        (0.76, "0.7", "direction only"),
        (2.6, "3", "holds"),
        (0.01, "0.3", "does not hold"),
        (-0.3, "0.3", "does not hold"),
    ],
)
def test_a_figure_holds_only_to_the_precision_printed(percent, printed, verdict):
    assert judge_figure(percent, printed) == verdict


def test_verdicts_follow_the_outcomes(outcomes):
    def finding(key):
        return next(c for c in judge_claims(outcomes, 40.0) if c.key == key).findings["paper"]

    assert finding("hot_saving_thermostat").breaks_limit
    hot, cold_kg = PaperCase("paper", "hot"), outcomes[PaperCase("paper", "cold")].hydrogen_kg
    for factor, verdict in ((1.017, "holds"), (1.05, "direction only"), (0.99, "does not hold")):
        outcomes[hot] = replace(outcomes[hot], hydrogen_kg=factor * cold_kg)
        assert finding("hot_cost").verdict == verdict
    del outcomes[PaperCase("paper", "hot", "derated")]
    assert finding("hot_saving_derated").verdict == "not measured"


def test_the_command_writes_one_page_and_keeps_an_earlier_one(command, study, tmp_path, capsys):
    assert command("--out", tmp_path) == 0
    assert study.summary.claims[0].statement in capsys.readouterr().out
    assert command("--out", tmp_path, "--json") == 0
    printed = capsys.readouterr().out
    assert printed == (tmp_path / "paper.json").read_text("utf-8")
    assert json.loads(printed)["format_version"] == 1
    assert (tmp_path / "earlier-1" / "paper.json").exists()
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count('src="data:image/svg+xml') == page.count("src=") == 3
    assert all(claim.statement in page for claim in study.summary.claims)


def test_the_command_leaves_a_file_that_is_not_its_own(command, tmp_path, capsys):
    (tmp_path / "paper.json").write_text("mine")
    assert command("--out", tmp_path) == 2
    assert "is in the way" in capsys.readouterr().err
    assert (tmp_path / "paper.json").read_text() == "mine"
