"""A user's class: the documented example, faulty ones, and when a named one may be loaded."""

import json
import os
import shutil
import sys
from pathlib import Path
from runpy import run_path

import pytest

import hydrail
from hydrail.cli import main

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "steady.py"
DUE = {"timetable.journey_time_s": 320}

MINE = """\
from pathlib import Path
from hydrail import Command

Path("loaded").touch()

class Raises:
    def __init__(self, briefing): print("chatter")
    def step(self, now): return Command(5e4) if now.time_s < 2 else 1 / 0

class NotANumber(Raises):
    def step(self, now): return Command(fuel_cell_w=float("nan"))

class Silent(Raises):
    def step(self, now): pass

class Exits(Raises):
    def step(self, now): raise SystemExit(0)

class NoBriefing:
    def step(self, now): pass

class NoStep:
    def __init__(self, briefing): pass
"""


@pytest.fixture(autouse=True)
def _a_users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        os, "environ", {k: v for k, v in os.environ.items() if k != "HYDRAIL_DEBUG"}
    )
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr("hydrail._api.write_report", lambda *_: None)  # a page takes a second
    shutil.copy(EXAMPLE, tmp_path)
    Path("mine.py").write_text(MINE)
    Path("theirs.toml").write_text(
        'base = "short-line"\ntimetable.journey_time_s = 320\ncontroller.kind = "mine:Raises"\n'
    )
    yield
    sys.modules.pop("mine", None)


def test_the_docs_hold_the_example_as_it_is_in_thirty_lines():
    example = EXAMPLE.read_text(encoding="utf-8")
    assert f"```python\n{example}```" in (ROOT / "docs/guide/own-controller.md").read_text(
        encoding="utf-8"
    )
    assert len(example.splitlines()) <= 30


def test_the_example_makes_every_stop_within_every_limit():
    run = hydrail.simulate(hydrail.load("short-line", DUE), controller="steady.py:Steady")
    summary = run.summary
    assert summary.completed
    assert summary.max_stop_error_m < 1
    assert summary.missed_stops == summary.max_overspeed_kmh == summary.lateness_s == 0
    assert not run.interventions


def test_a_class_gets_its_options_and_its_broken_limits_are_named():
    class Frugal(run_path("steady.py")["Steady"]):
        def step(self, now):
            return super().step(now)._replace(fuel_cell_w=0)

    keys = {**DUE, "controller.options.cruise_kmh": 45, "train.battery.soc_min": 0.45}
    comparison = hydrail.compare(hydrail.load("short-line", keys), [Frugal])
    (run,) = comparison.runs.values()
    assert run.trace["speed_kmh"].max() == pytest.approx(45, abs=1)
    assert run.interventions[0].cause == "battery at its least charge"
    assert "protection (battery at its least charge" in str(comparison)


@pytest.mark.parametrize(
    ("name", "cause", "line"),
    [
        ("Raises", "at 2.0 s: ZeroDivisionError", 8),
        ("NotANumber", "fuel_cell_w = nan, which is not a finite number", 11),
        ("Silent", "None, which is not a hydrail.Command", 14),
        ("Exits", "SystemExit", 17),
    ],
)
def test_a_fault_in_step_ends_the_run_with_its_cause_and_line(name, cause, line):
    summary = hydrail.simulate(hydrail.load("short-line", DUE), controller=f"mine:{name}").summary
    assert not summary.completed
    assert cause in summary.failure
    assert summary.failure.endswith(f"mine.py, line {line})")


def test_a_faulty_class_spoils_neither_the_others_nor_the_json(capsys):
    named = "--controller mine.py:Raises --controller steady.py:Steady"
    assert main(f"compare theirs.toml {named} --json --out out".split()) == 0
    printed = capsys.readouterr()
    faulty, sound = json.loads(printed.out)["controllers"]
    assert (faulty["completed"], faulty["excess_percent"]) == (False, None)
    assert sound["excess_percent"] > 0
    assert "chatter" in printed.err
    assert "mine.py:Raises did not finish" in printed.err
    assert hydrail.open_run("out/raises").trace["time_s"][-1] == pytest.approx(2)


def test_a_comparison_that_nobody_finishes_exits_1():
    assert main(["compare", "theirs.toml", "--controller", "mine:NotANumber"]) == 1


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent:Driver", "no module 'absent'"),
        ("absent.py:Driver", "there is no file"),
        ("mine:Raisez", "did you mean 'Raises'?"),
        ("typo.py:Driver", "typo.py, line 2"),
        ("needy.py:Driver", "No module named 'absent'"),
        ("mine:NoBriefing", "Cannot build mine:NoBriefing from a Briefing"),
        ("mine:NoStep", "Give it a method step"),
        ("rulebased", "did you mean 'rule-based'?"),
        ("flat-out", "Two controllers are named flat-out"),
    ],
)
def test_a_controller_that_cannot_be_had_exits_2_before_any_run(name, cause, capsys):
    Path("typo.py").write_text("\nclass Driver\n")
    Path("needy.py").write_text("import absent\n")
    assert main(["compare", "theirs.toml", "--controller", "flat-out", "--controller", name]) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert "Traceback" not in printed.err
    assert not Path("runs").exists()


@pytest.mark.parametrize("command", ["run", "compare", "run --set controller.period_s=9"])
def test_a_class_that_only_a_file_names_is_not_loaded(command, capsys):
    assert main([*command.split(), "theirs.toml"]) == 2
    assert "--allow-code" in capsys.readouterr().err
    assert not Path("loaded").exists()


@pytest.mark.parametrize("function", [hydrail.simulate, hydrail.compare])
def test_python_refuses_it_too(function):
    with pytest.raises(hydrail.InputError, match="allow_code=True"):
        function("theirs.toml")
    assert not Path("loaded").exists()


@pytest.mark.parametrize(
    "consent", ["--allow-code", "--controller mine:Raises", "--set controller.kind=mine:Raises"]
)
def test_the_command_line_can_allow_it(consent, capsys):
    assert main(["run", "theirs.toml", *consent.split()]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().err


def test_compare_adds_an_allowed_class_to_the_built_ins(monkeypatch, capsys):
    monkeypatch.setattr("hydrail._api.BUILT_IN", ())  # which take seconds to run
    main(["compare", "theirs.toml", "--allow-code", "--json"])
    (row,) = json.loads(capsys.readouterr().out)["controllers"]
    assert row["controller"] == "mine:Raises"


def test_a_stored_run_carries_no_consent():
    hydrail.simulate("theirs.toml", allow_code=True, out="kept")
    Path("loaded").unlink()
    del sys.modules["mine"]
    assert main(["run", "kept/scenario.toml"]) == 2
    assert main(["report", "kept"]) == 0
    assert main(["plan", "kept/scenario.toml"]) == 0
    assert not Path("loaded").exists()
