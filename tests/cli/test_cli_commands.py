"""Each command's output and exit status."""

import json
import os
from pathlib import Path

import pytest

import hydrail
from hydrail.cli import main
from hydrail.simulation.closed_loop import ClosedLoop


@pytest.fixture(autouse=True)
def _scratch_process(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    os.environ.pop("HYDRAIL_DEBUG", None)


def test_run_prints_only_the_summary_as_json_and_writes_a_new_folder(capsys):
    assert main(["run", "short-line", "--json", "--set", "name=My day", "--set", "seed=7"]) == 0
    printed = capsys.readouterr()
    (folder,) = Path("runs").glob("my-day-*")
    assert json.loads(printed.out) == json.loads((folder / "summary.json").read_text())
    assert str(folder) in printed.err
    assert "50%" in printed.err
    assert hydrail.load(folder / "scenario.toml").seed == 7


def test_a_journey_that_cannot_be_finished_exits_1_with_its_cause_and_a_report(capsys):
    stuck = ["--set", "plant.drag_factor=500", "--set", "controller.period_s=600"]
    assert main(["run", "short-line", "--out", "stuck", "--quiet", *stuck]) == 1
    failure = hydrail.open_run("stuck").summary.failure
    assert failure in capsys.readouterr().err
    assert "Not completed" in Path("stuck/report.html").read_text(encoding="utf-8")


def test_plan_prints_its_scores_by_name_and_writes_nothing(capsys):
    assert main(["plan", "short-line", "--formulation", "energy"]) == 0
    words = set(capsys.readouterr().out.split())
    assert {"hydrogen_kg", "journey_time_s", "max_battery_c", "relaxation_gap", "solve_s"} <= words
    assert not list(Path().iterdir())


def test_plan_into_a_used_folder_says_where_the_earlier_run_went(short_folder, capsys):
    assert main(["plan", "short-line", "--json", "--out", str(short_folder)]) == 0
    printed = capsys.readouterr()
    assert printed.out == (short_folder / "summary.json").read_text()
    assert str(short_folder / "earlier-1") in printed.err


def test_report_draws_the_same_page_from_the_folder_alone(short_folder):
    report = short_folder / "report.html"
    before = report.read_text(encoding="utf-8")
    report.unlink()
    assert main(["report", str(short_folder)]) == 0
    after = report.read_text(encoding="utf-8")
    assert [line for line in after.splitlines() if "base64" not in line] == [
        line for line in before.splitlines() if "base64" not in line
    ]
    assert after.count("base64") == before.count("base64")


def test_scenarios_lists_the_bundled_ones(capsys):
    assert main(["scenarios"]) == 0
    names = {line.split()[0] for line in capsys.readouterr().out.splitlines()}
    assert {"short-line", "tees-valley-cold", "tees-valley-mild", "tees-valley-hot"} <= names


def test_new_writes_a_copy_that_loads_and_never_overwrites_it(capsys):
    assert main(["new", "short-line"]) == 0
    assert hydrail.load("short-line.toml") == hydrail.load("short-line")
    Path("short-line.toml").write_text("edited")
    assert main(["new", "short-line"]) == 2
    assert Path("short-line.toml").read_text() == "edited"
    assert "exists already" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run shrt-line", "short-line"),
        ("run short-line --set train.mas_kg=1", "mass_kg"),
        ("run short-line --set seed", "seed"),
        ("run short-line --set timetable.journey_time_s=100", "least"),
        ("plan short-line --set timetable.journey_time_s=100 --out plan", "least"),
        ("report nowhere", "nowhere is not a folder"),
        ("report .", "holds no summary.json"),
        ("new short-line no/such/folder.toml", "Cannot write"),
    ],
)
def test_bad_input_exits_2_with_its_cause_and_writes_nothing(command, cause, capsys):
    assert main(command.split()) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert not printed.out
    assert not list(Path().iterdir())


def test_a_fault_of_our_own_shows_a_traceback_only_on_request(monkeypatch, capsys):
    monkeypatch.setattr(ClosedLoop, "__init__", lambda *_: 1 / 0)
    assert main(["run", "short-line"]) == 1
    assert "unexpected ZeroDivisionError" in capsys.readouterr().err
    os.environ["HYDRAIL_DEBUG"] = "1"
    with pytest.raises(ZeroDivisionError):
        main(["run", "short-line"])


@pytest.mark.parametrize(("chosen", "expected"), [({}, "1"), ({"OMP_NUM_THREADS": "4"}, None)])
def test_numeric_libraries_get_one_thread_unless_the_user_chose(chosen, expected, monkeypatch):
    monkeypatch.setattr(os, "environ", dict(chosen))
    main(["scenarios"])
    assert os.environ.get("OPENBLAS_NUM_THREADS") == expected
