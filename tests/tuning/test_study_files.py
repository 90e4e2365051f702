"""A study is read as it was meant, or refused with its place and a fix."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
from tuning_rig import SWEEP, write_study

import hydrail
from hydrail.scenarios.loading.bundled import bundled_files
from hydrail.tuning.definition import schema
from hydrail.tuning.definition.ranges import Range
from hydrail.tuning.definition.read import bundled_studies
from hydrail.tuning.definition.study import Study
from hydrail.tuning.search import Search
from hydrail.tuning.sweep import Design

HEAD = 'scenarios = ["line.toml"]\n'
CURVE = "load,efficiency\n0,0.5\n1,0.5\n"

# The last line of each is the one at fault.
FAULTS = [
    ("sample = 3", "did you mean 'samples'"),
    ("samples = 0", "at least 1"),
    ("format_version = 2", "upgrade hydrail"),
    ("weather.ambient_c = 3", "move it under [set]"),
    ("conditions = 3", "put its keys under [conditions]"),
    ("[search]\nsamples = 3", "move it above the first table"),
    ("[set]\nplant.mass_factor = 1\nsamples = 3", "move it above the first table"),
    ("[set]\nseed = 3", "each sample has a seed"),
    ("[set]\nplant.mass_factor = 1\nweather.ambient = 3", "did you mean weather.ambient_c"),
    ("[set]\nplant.mass_factor = 1\nwether.ambient_c = 3", "did you mean weather"),
    ("[set]\nplant.mass_factor = 1\nplant.drag_factor = -1", "not -1"),
    ("[set]\ntimetable.journey_time_s = 30\ntimetable.margin_percent = 9", "keep only one"),
    ("[set]\ncontroller.options.day = 2026-01-01", "text in quotes"),
    ("[set]\ncontroller.kind = 'gone.py:Dial'", "there is no file"),
    ("[set]\ncontroller.kind = '__main__:Dial'", "put the class in a file"),
    ("[conditions]\nweather.ambient_c = [10, 20]", "weather.ambient_c: must be a table; write"),
    ("[conditions]\nweather.ambient_c = { unifrom = [1, 2] }", "did you mean 'uniform'"),
    ("[conditions]\nweather.ambient_c = { uniform = [1] }", "as [least, greatest]"),
    ("[conditions]\nweather.ambient_c = { uniform = [1, 2, 3] }", "as [least, greatest]"),
    ("[conditions]\nweather.ambient_c = { uniform = [2, 1] }", "must rise"),
    ("[conditions]\nweather.ambient_c = { uniform = ['1', 2] }", "must be a number"),
    ("[conditions]\nweather.ambient_c = { uniform = [1, 2000] }", "at most"),
    ("[conditions]\nweather.ambient_c = { values = [] }", "one value or more"),
    ("[conditions]\nweather.ambient_c = { values = [1, 1] }", "given twice"),
    ("[conditions]\nweather.ambient_c = { values = [1, nan] }", "finite"),
    ("[conditions]\nweather.ambient_c = { normal = [20, 0] }", "above 0"),
    ("[conditions]\nweather.ambient_c = { log_uniform = [0, 1] }", "above 0"),
    ("[conditions]\nweather.ambient_c = {}", "exactly one of"),
    ("[conditions]\nplant.mass = { uniform = [1, 2] }", "did you mean plant.mass_factor"),
    ("[conditions]\ncontroller.period_s = { values = [1, 2] }", "move it to [settings]"),
    ("[settings]\nplant.mass_factor = { values = [1, 2] }", "move it to [conditions]"),
    ("[settings]\ncontroller.options.x = { unifrom = [1, 2] }", "did you mean 'uniform'"),
    (
        "[set]\nweather.ambient_c = 3\n[conditions]\nweather.ambient_c = { values = [1, 2] }",
        "[set] gives weather.ambient_c too",
    ),
    (
        "[conditions]\ntimetable.journey_time_s = { values = [30] }\n"
        "timetable.margin_percent = { values = [5, 9] }",
        "keep only one",
    ),
    ("[conditions]\nweather.file = { values = ['a.csv'] }", "a worker cannot open files"),
    ("[conditions]\nweather = { values = [{ file = 'a.csv' }] }", "a worker cannot open files"),
    ("[conditions]\ntrain.motor.efficiency = { values = [0.9, 'a.csv'] }", "cannot open files"),
    ("[objectives]\nhydrogen = 'min'", "did you mean 'hydrogen_kg'"),
    ("[objectives]\nhydrogen_kg = 'least'", "'min' or 'max'"),
    ("[objectives]\nrequirements_met = 'max'", "no scenario has [requirements]"),
    ("[constraints]\nlateness_s = 5", "like { max = 5 }"),
    ("[constraints]\nlateness_s = { min = 2, max = 1 }", "must not be above"),
]


def read(text, overrides=None):
    return Study(write_study(Path("days"), HEAD + text), overrides, allow_code=True)


def quoted(text):
    return re.sub(r"^(\w+(\.\w+)+) =", r'"\1" =', text, flags=re.MULTILINE)


@pytest.mark.parametrize("spelling", [str, quoted])
@pytest.mark.parametrize(("text", "fix"), FAULTS)
def test_a_fault_is_named_with_its_line_and_its_fix(text, fix, spelling):
    with pytest.raises(hydrail.InputError) as caught:
        read(spelling(text))
    assert str(caught.value).startswith(f"days/study.toml, line {2 + text.count(chr(10))}: ")
    assert fix in str(caught.value)


def test_every_spelling_of_a_key_means_the_same():
    usual = "[conditions]\nplant.mass_factor = { uniform = [1, 2] }"
    for text in (
        quoted(usual),
        "[conditions]\nplant.mass_factor.uniform = [1, 2]",
        "[conditions.plant]\nmass_factor = { uniform = [1, 2] }",
        "[conditions.plant.mass_factor]\nuniform = [1.0, 2.0]",
    ):
        assert read(text).file == read(usual).file
    with pytest.raises(hydrail.InputError, match="given twice"):
        read(usual + '\n"plant.mass_factor" = { uniform = [1, 3] }')


def test_a_key_that_acts_on_reading_varies_only_where_it_would_work():
    ways = {"conditions.route.reverse": {"values": [False, True]}}
    assert Design(read("", ways)).runs == 2
    Path("days/back.toml").write_text('base = "line.toml"\nroute.reverse = true')
    with pytest.raises(hydrail.InputError, match="give each value a scenario of its own"):
        read("", ways | {"scenarios": "days/back.toml"})


def test_the_weather_and_the_train_can_vary_in_every_bundled_scenario():
    conditions = {"weather.ambient_c": {"values": [5]}, "train.mass_kg": {"values": [18e4]}}
    study = Study({"scenarios": list(bundled_files()), "conditions": conditions})
    assert Design(study).runs == len(bundled_files())


def test_a_path_starts_at_the_study_or_for_an_override_at_the_working_folder():
    Path("days").mkdir()
    Path("days/cell.csv").write_text(CURVE)
    Path("cell.csv").write_text(CURVE.replace("0.5", "0.4"))
    key = "train.fuel_cell.efficiency"
    for study, efficiency in (
        (read(f"[set]\n{key} = 'cell.csv'"), 0.5),
        (read("", {key: "cell.csv"}), 0.4),
    ):
        fuel_cell = study.scenarios["line.toml"].train.fuel_cell
        assert fuel_cell.hydrogen_w(1e5) == pytest.approx(1e5 / efficiency)


def test_an_option_called_file_is_the_users_own():
    study = read("[set]\ncontroller.options.file = 'gains.txt'")
    assert study.scenarios["line.toml"].controller.options["file"] == "gains.txt"


def test_overrides_reach_every_table():
    overrides = {
        "samples": 5,
        "search.trials": 7,
        "constraints.lateness_s.max": 2,
        "weather.ambient_c": 12,
        "conditions.plant.drag_factor.uniform": [1, 2],
    }
    study = Study(write_study(Path(), SWEEP), overrides, allow_code=True)
    assert (study.samples, study.file.search.trials) == (5, 7)
    assert study.limits[-1].name == "lateness_s at most 2"
    assert list(study.file.conditions) == ["plant.mass_factor", "plant.drag_factor"]
    assert study.scenarios["line.toml"].weather.ambient_c == 12


@pytest.mark.parametrize(
    ("overrides", "fix"),
    [
        ({"samples": 0}, "at least 1"),
        ({"samples.x": 1}, "set it as a whole"),
        ({"sample": 1}, "did you mean 'samples'"),
        ({"plant.mass": 1}, "did you mean plant.mass_factor"),
        ({"controller.kind": dict}, "text in quotes"),
    ],
)
def test_a_faulty_override_is_not_laid_at_the_file(overrides, fix):
    with pytest.raises(hydrail.InputError, match=f"^override: .*{fix}"):
        read("samples = 3\n[set]\nplant.drag_factor = 1", overrides)


def test_a_study_from_python_takes_arrays_and_paths_and_resumes(inline):
    write_study(Path(), "")
    study = {
        "scenarios": [Path("line.toml")],
        "conditions": {"weather.ambient_c": {"values": np.arange(2)}},
        "settings": {"controller.options.gains": {"values": [(1, 2)]}},
    }
    first, again = (hydrail.sweep(study, out="out", allow_code=True) for _ in range(2))
    assert first.table["weather.ambient_c"] == [0, 1]
    assert again.table == first.table


def test_one_constraint_lifts_no_other_limit():
    names = [x.name for x in read("[constraints]\nlateness_s = { max = 30 }").limits]
    assert "max_battery_c at most 40" in names
    assert [name for name in names if "lateness" in name] == ["lateness_s at most 30"]


def test_a_search_draws_several_samples_of_listed_conditions():
    study = read("[conditions]\nweather.ambient_c = { values = [0, 30] }")
    assert (study.samples, study.search_samples) == (1, 8)


@pytest.mark.parametrize(
    ("shape", "text", "fix"),
    [
        (Search, "", "nothing to tune"),
        (Search, "[settings]\ncontroller.period_s = { normal = [5, 1] }", "needs a range"),
        (Design, "samples = 999999\n[settings]\ncontroller.period_s.values = [1, 2]", "fewer"),
    ],
)
def test_an_impossible_request_is_refused(shape, text, fix):
    with pytest.raises(hydrail.InputError, match=fix):
        shape(read(text))


@pytest.mark.parametrize("name", bundled_studies())
def test_each_bundled_study_loads(name):
    assert Design(Study(name)).runs > 1


def test_the_manuals_study_loads_and_the_manual_names_every_key():
    page = (Path(__file__).parents[2] / "docs/guide/tuning.md").read_text(encoding="utf-8")
    Path("days.toml").write_text(page.split("```toml")[1].split("```")[0])
    assert Design(Study("days.toml")).runs == 16
    for shape in schema.StudyFile, schema.SearchSettings, schema.Constraint, Range:
        for key in shape.model_fields:
            assert re.search(rf"`[^`\s]*[{{ ]*\b{key}\b", page), key


def test_code_runs_only_when_it_is_allowed_or_named(command, inline):
    study = write_study(Path(), HEAD)
    with Path("dial.py").open("a") as file:
        file.write('\nPath("loaded").touch()\n')
    status, _, errors = command("sweep", study)
    assert (status, "--allow-code" in errors, Path("loaded").exists()) == (2, True, False)
    assert command("sweep", study, "--allow-code", "--out", "allowed")[0] == 0
    assert command("sweep", study, "--set", "controller.kind=dial.py:Dial")[0] == 0
    with pytest.raises(hydrail.InputError, match="allow_code=True"):
        Study(study, {"settings.controller.kind": {"values": ["mpc", "flat-out"]}})


@pytest.mark.parametrize(
    ("arguments", "fix"),
    [
        (["exampel"], "did you mean 'example'"),
        (["study"], "did you mean 'study.toml'"),
        (["line.toml"], "is a scenario, not a study"),
        (["example", "--workers", 0], "Give 1 or more"),
        (["example", "--workers", 1, "--scheduler", "127.0.0.1:1"], "--workers or --scheduler"),
        (["example", "--scheduler", "127.0.0.1:1"], "hydrail[cluster]"),
        (["example", "--row", 8], "from 0 to 7"),
    ],
)
def test_bad_arguments_are_refused_before_a_folder_is_made(command, monkeypatch, arguments, fix):
    write_study(Path(), SWEEP)
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "hydrail.tuning.execution.dask", raising=False)
    status, _, errors = command("sweep", *arguments)
    assert (status, fix in errors, Path("runs").exists()) == (2, True, False)
