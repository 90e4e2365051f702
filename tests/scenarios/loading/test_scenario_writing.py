import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from hydrail.scenarios.keys.catalogue import KEYS
from hydrail.scenarios.loading import load
from hydrail.scenarios.loading.bundled import bundled_scenarios
from hydrail.scenarios.loading.write_toml import commented_copy, to_toml
from hydrail.scenarios.reference import with_current_keys

MANUAL = Path(__file__).parents[3] / "docs/reference/scenario-keys.md"


@pytest.fixture(scope="module")
def reload(tmp_path_factory):
    path = tmp_path_factory.mktemp("written") / "scenario.toml"

    def reload(text):
        path.write_text(text, encoding="utf-8")
        return load(path)

    return reload


@pytest.mark.parametrize("name", bundled_scenarios())
def test_a_written_scenario_stands_alone_and_loads_unchanged(name, reload):
    text = to_toml(load(name))
    assert reload(text) == load(name)
    assert tomllib.loads(text)["format_version"] == 1
    assert not re.search(r"^(preset|file|base) =", text, re.MULTILINE)


OVERRIDES = st.fixed_dictionaries(
    {},
    optional={
        "seed": st.integers(0, 2**63 - 1),
        "route.reverse": st.booleans(),
        "train.mass_kg": st.floats(1e4, 2e5),
        "train.motor.efficiency": st.floats(1e-9, 1)
        | st.just({"load": [0, 1], "efficiency": [0.8, 1]}),
        "timetable.journey_time_s": st.floats(1, 864_000),
        "timetable.margin_percent": st.floats(0, 100),
        "weather.points": st.just([{"time_s": 0, "ambient_c": -0.0}]),
        "initial.battery_c": st.floats(-60, 60),
    },
)


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.lists(st.text(), min_size=2, max_size=4), st.floats(21, 5000), OVERRIDES)
@example(['"""', "\\e\x1b\x7f\0", "a\r\nb # c", "[route]\u2028🚆"], 100.1, {})
def test_any_scenario_survives_writing(reload, names, gap_m, overrides):
    points = [
        {"position_m": index * gap_m, "height_m": index / 7, "station": name}
        for index, name in enumerate(names)
    ]
    scenario = load("short-line", {"name": names[0], "route.points": points} | overrides)
    assert reload(to_toml(scenario)) == scenario


@pytest.mark.parametrize("name", bundled_scenarios())
def test_a_commented_copy_is_the_same_scenario(name, reload):
    assert reload(commented_copy(name)) == load(name)


def test_a_commented_copy_explains_keys_and_leaves_bulk_to_presets():
    text = commented_copy("tees-valley-hot")
    assert "## Mass with passengers. Paper.\n# mass_kg = 183000\n" in text
    assert '\npreset = "tees-valley"\n' in text
    assert "Marske" not in text
    assert "force_share" not in text


def test_the_defaults_shown_in_a_copy_are_the_real_ones(reload):
    text = commented_copy("tees-valley-hot")
    uncommented = re.sub(r"^# (?!margin_percent|.*\.\.\.)", "", text, flags=re.MULTILINE)
    assert "\nmass_kg = " in uncommented
    assert reload(uncommented) == load("tees-valley-hot")


def test_a_copy_in_another_folder_keeps_its_files_and_bases(tmp_path, monkeypatch, reload):
    monkeypatch.chdir(tmp_path)
    Path("w.csv").write_text("time_s,ambient_c\n0,7")
    Path("t.csv").write_text("station,arrival_s\nEastgate,400")
    Path("s.toml").write_text(
        'base = "short-line"\nweather.file = "w.csv"\ntimetable.file = "t.csv"'
    )
    assert reload(commented_copy("s.toml")) == load("s.toml")


def test_every_key_has_an_explanation():
    assert [path for path, key in KEYS.items() if not key.description] == []


def test_the_manual_lists_the_current_keys():
    manual = MANUAL.read_text(encoding="utf-8")
    assert manual == with_current_keys(manual), "run: python -m hydrail.scenarios.reference"


def test_the_manuals_scenarios_load(reload):
    manual = (MANUAL.parents[1] / "guide/scenarios.md").read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert [reload(text).weather.ambient_c for text in examples] == [35, 35]
