"""A sweep's rows, its table and its folder."""

import csv
import json
import shutil
from itertools import product
from pathlib import Path

import pytest
from tuning_rig import LINE, SWEEP, journal, timeless, write_study

import hydrail

pytestmark = pytest.mark.usefixtures("inline")

STORED = Path(__file__).with_name("format-1")


def sweep(text=SWEEP, overrides=None, **options):
    return hydrail.sweep(write_study(Path(), text), overrides, allow_code=True, **options)


def again(**overrides):
    return hydrail.sweep("study.toml", overrides, out="out", allow_code=True)


def test_every_point_of_the_grid_meets_the_same_draws(unbroken):
    result = unbroken["sweep"]
    table = result.table
    points = list(zip(table["weather.ambient_c"], table["controller.options.x"], strict=True))
    assert points == 3 * list(product([10, 30], [0.3, 0.9]))
    for key in "plant.mass_factor", "seed":
        assert [len(set(table[key][i : i + 4])) for i in (0, 4, 8)] == [1, 1, 1]
        assert len(set(table[key])) == 3
    thrifty, wasteful, *_ = (x.means["hydrogen_corrected_kg"] for x in result.summary.points)
    assert thrifty.value == pytest.approx(sum(table["hydrogen_corrected_kg"][::4]) / 3)
    assert thrifty.value < wasteful.value


def test_a_monte_carlo_sample_finds_a_known_rate():
    text = """scenarios = ["line.toml"]
    samples = 40
    set.controller.options.x = 0.3
    set.weather.ambient_c = 30
    conditions.initial.battery_c = { uniform = [20, 36] }
    constraints.max_battery_c = { max = 32 }
    """
    result = sweep(text)
    rate = result.summary.overall.rates[-1]
    assert rate.violations == sum(x > 32 for x in result.table["max_battery_c"])
    assert rate.low < 0.25 < rate.high
    draws = result.table["initial.battery_c"][:2]
    assert sweep(text, {"samples": 2}).table["initial.battery_c"] == draws
    assert sweep(text, {"samples": 2, "seed": 2}).table["initial.battery_c"] != draws


def test_scenarios_take_turns_and_their_requirements_are_a_limit():
    Path("strict.toml").write_text('base = "line.toml"\nrequirements.max_battery_c = 5')
    result = sweep('scenarios = ["line.toml", "strict.toml"]\nsamples = 2')
    assert result.table["scenario"] == 2 * ["line.toml", "strict.toml"]
    rate = result.summary.overall.rates[-1]
    assert (rate.score, rate.violations, rate.runs) == ("requirements_met", 2, 2)


def test_a_sweep_says_that_it_ignores_the_start_of_a_search(caplog):
    sweep(overrides={"controller.options.x": 0.5, "samples": 1})
    assert "controller.options.x, since the sweep varies it" in caplog.text


def test_a_row_can_be_run_alone(command, unbroken):
    arguments = "sweep", write_study(Path(), SWEEP), "--allow-code", "--json"
    scores = unbroken["sweep"].rows[7].scores
    status, output, _ = command(*arguments, "--row", 7)
    alone = json.loads(output)
    assert status == 0
    assert {name: alone[name] for name in scores} | {"wall_s": 0} == scores | {"wall_s": 0}

    output = command(*arguments)[1]
    assert json.loads(output) == json.loads(Path("runs/study-sweep/summary.json").read_text())
    status, _, errors = command(*arguments, "--row", 7, "--set", "seed=2")
    assert (status, "seed was not given, and is now 2" in errors) == (2, True)


def test_text_stays_text_in_the_table():
    labels = ["=1+1", " @SUM(A1)", "-2+3", "a;=1", "a\r=1", ["b;+1"], "plain, text"]
    settings = {"controller.options.label": {"values": labels}}
    sweep(overrides={"settings": settings, "conditions": {}, "samples": 1}, out="out")
    with Path("out/results.csv").open(newline="") as file:
        cells = [row["controller.options.label"] for row in csv.DictReader(file)]
    assert cells == ["'=1+1", "' @SUM(A1)", "'-2+3", "a;'=1", "a =1", '["b;\'+1"]', "plain, text"]
    assert hydrail.open_run("out").table["controller.options.label"] == labels


def test_a_sweep_in_which_nothing_finishes_fails_with_the_cause(command):
    arguments = "--allow-code", "--set", "timetable.journey_time_s=2"
    status, _, errors = command("sweep", write_study(Path(), SWEEP), *arguments)
    assert (status, "no journey was finished; row 0 (refused)" in errors) == (1, True)


def test_a_torn_last_line_is_done_again():
    whole = sweep(out="out")
    path = Path("out/runs.jsonl")
    kept = journal(Path("out"))[:-1]
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(hydrail.InputError, match="has 11 runs"):
        hydrail.open_run("out")
    assert timeless(again()) == timeless(whole)
    assert journal(Path("out"))[:-1] == kept
    assert len(journal(Path("out"))) == 12

    path.write_text("{damaged\n" + path.read_text())
    with pytest.raises(hydrail.InputError, match=r"runs.jsonl, line 1: .*delete the line"):
        again()


@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("study.toml", "samples = 1", "samples = 2", "samples was 1, and is now 2"),
        (
            "study.toml",
            "1.05]",
            "1.1]",
            "conditions.plant.mass_factor.uniform was [0.95, 1.05], and is now [0.95, 1.1]",
        ),
        (
            "line.toml",
            '0, station = "B"',
            '0.1, station = "B"',
            "scenario line.toml: route.points[2].height_m was 0.0, and is now 0.1",
        ),
        ("line.toml", "cooling_loss", "solver_outage", 'events[1].kind was "cooling_loss"'),
        ("dial.py", "30e3", "31e3", "dial.py:Dial differs"),
    ],
)
def test_a_changed_study_is_refused_by_name_and_left_as_it_is(file, old, new, named):
    write_study(Path(), SWEEP.replace("samples = 3", "samples = 1"))
    Path("line.toml").write_text(f'{LINE}[[events]]\nkind = "cooling_loss"\nat_s = 5\n')
    first, path = again(), Path(file)
    before, text = {x: x.read_bytes() for x in Path("out").iterdir()}, path.read_text()
    path.write_text(text.replace(old, new))
    with pytest.raises(hydrail.InputError, match="Cannot resume") as caught:
        again()
    assert named in str(caught.value)
    assert {x: x.read_bytes() for x in Path("out").iterdir()} == before

    path.write_text(text + ("" if file == "dial.py" else "# a remark changes nothing\n"))
    assert again().table == first.table


def test_a_default_that_has_changed_is_refused_but_a_new_key_is_not():
    first, path = sweep(overrides={"samples": 1}, out="out"), Path("out/study.json")
    stored = json.loads(path.read_text())
    controller = stored["with_defaults"]["line.toml"]["controller"]
    del controller["grid_m"]
    path.write_text(json.dumps(stored))
    assert again(samples=1).table == first.table
    controller["period_s"] = 123
    path.write_text(json.dumps(stored))
    with pytest.raises(hydrail.InputError, match=r"controller\.period_s was 123"):
        again(samples=1)


def test_a_change_to_a_module_of_a_package_is_refused():
    write_study(Path("depot"), "")
    sweep(overrides={"controller.kind": "depot.dial:Dial", "samples": 1}, out="out")
    with Path("depot/dial.py").open("a") as file:
        file.write("GAIN = 2\n")
    with pytest.raises(hydrail.InputError, match=r"the code of depot\.dial:Dial differs"):
        again(**{"controller.kind": "depot.dial:Dial", "samples": 1})


def test_a_folder_of_other_work_is_left_alone():
    Path("out").mkdir()
    Path("out/results.csv").write_text("mine")
    with pytest.raises(hydrail.InputError, match="is in the way"):
        sweep(out="out")
    assert [x.read_text() for x in Path("out").iterdir()] == ["mine"]


@pytest.mark.parametrize(("name", "shape"), [("sweep", hydrail.Sweep), ("tuning", hydrail.Tuning)])
def test_a_folder_of_format_1_opens(name, shape):
    result = hydrail.open_run(shutil.copytree(STORED / name, name))
    with (STORED / name / "results.csv").open(newline="") as file:
        stored = [float(row["hydrogen_kg"]) for row in csv.DictReader(file)]
    assert isinstance(result, shape)
    assert result.table["hydrogen_kg"] == stored
    assert result.summary.name in str(result)
