"""Files named by a scenario: which reader gets them, what overrides what, and who is blamed."""

import json
from pathlib import Path

import openpyxl
import pytest
from third_party import DATA, needs_data

from hydrail.common.errors import InputError
from hydrail.scenarios.loading import load, resolve, with_overrides
from hydrail.scenarios.loading.write_toml import commented_copy, to_toml

TRACKS = [
    "tees-valley.csv",
    "railtoolkit/const.yaml",
    "railtoolkit/slope.yaml",
    "railtoolkit/running-path.example.yaml",
    "ttobench/00_reference_with_tunnels.json",
    "ttobench/00_var_speed_limit_100.json",
    "ttobench/CH_Fribourg_Bern.json",
    "ttobench/CH_StGallen_Wil.json",
]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def refusal(overrides):
    with pytest.raises(InputError) as caught:
        load("short-line", overrides)
    return str(caught.value)


def journey(*rows):
    units = {"position": "m"}
    for bound, unit in (("time", "s"), ("speed", "km/h")):
        units |= {f"lower {bound} constraint": unit, f"upper {bound} constraint": unit}
    metadata = {"id": "j", "library version": "TTOBench v1.5"}
    document = {"metadata": metadata, "timing points": {"units": units, "values": rows}}
    return {"timetable.file": write("j.json", json.dumps(document))}


@needs_data
@pytest.mark.parametrize("track", TRACKS)
def test_each_shared_track_loads_both_ways_and_is_stored_whole(track):
    for reverse in (False, True):
        scenario = load("short-line", {"route.file": DATA / track, "route.reverse": reverse})
        assert scenario.route.length_m >= 10_000
        assert load(write("stored.toml", to_toml(scenario))) == scenario


@needs_data
def test_a_train_file_lies_over_the_preset_and_earlier_sources_and_under_the_keys():
    flirt = DATA / "ttobench" / "CH_Stadler_FLIRT_TPF.json"
    train = load("short-line", {"train.motor.power_kw": 900, "train.file": flirt}).train
    assert (train.mass_kg, train.motor.force_kn, train.motor.power_kw) == (122_000, 200, 900)
    assert train.fuel_cell.max_kw == 400
    assert with_overrides(load("short-line"), {"train.file": flirt}).train.mass_kg == 122_000
    write("a.toml", 'base = "short-line"\ntrain = { mass_kg = 99000, auxiliary_kw = 50 }')
    write("b.toml", f'base = "a.toml"\ntrain = {{ file = "{flirt.as_posix()}", length_m = 70 }}')
    train = load("b.toml").train
    assert (train.mass_kg, train.auxiliary_kw, train.length_m) == (122_000, 50, 70)
    assert load(write("copy.toml", commented_copy("b.toml"))).train == train


def test_select_picks_a_sheet_and_lapses_with_its_file():
    book = openpyxl.Workbook()
    for name, length_m in (("Up", 1000), ("Down", 2000)):
        sheet = book.create_sheet(name)
        for row in (("position_m", "height_m"), (0, 0), (length_m, 1)):
            sheet.append(row)
    book.save("LINES.XLSX")
    write("s.toml", 'route = { file = "LINES.XLSX", select = "Down" }')
    assert load("s.toml").route.length_m == 2000
    assert load("s.toml", {"route.preset": "tees-valley"}).route.length_m == 64_150
    assert "no route.file to choose from" in refusal({"route.select": "Up"})


def test_a_journey_decides_where_the_train_starts_stops_and_ends():
    rows = [[400, 0, 0, 0, 0], [1400, 60, 99, 20, None], [2200, 150, 170, 0, 0]]
    rows += [[2200, 200, 210, 0, 0], [3000.4, None, 330, 0, 0]]
    resolution = resolve("short-line", journey(*rows))
    scenario = resolution.scenario
    assert [x.position_m for x in scenario.stops] == [0, 1800, 2600]
    assert [x.arrival_s for x in scenario.stops] == [None, 170, 330]
    assert scenario.stops[-1].name == "Eastgate"
    assert scenario.route.points[0].height_m == pytest.approx(12)
    assert [x.position_m for x in scenario.timetable.passing_points] == [1000]
    assert "the train does not call at Westfield, Midford" in resolution.accounts[0].understood
    assert load(write("stored.toml", to_toml(scenario))) == scenario


def test_a_journey_for_another_track_is_refused():
    said = refusal(journey([0, 0, 0, 0, 0], [5000, None, 900, 0, 0]))
    assert "j.json, line 1" in said
    assert "the stop at 5000 m is not on the route, which ends at 3000 m" in said


@pytest.mark.parametrize(
    ("shape", "typo", "rows"),
    [
        ({}, 90, "row 4 to row 5"),
        ({"route.from_station": "B"}, 90, "row 4 to row 5"),
        ({"route.reverse": True}, -90, "row 4 to row 5"),
        ({"timetable.round_trips": 1}, -60, "row 4 to row 5"),
    ],
)
def test_a_wall_is_traced_to_its_rows_however_the_route_is_reshaped(shape, typo, rows):
    text = f"0,0,A\n500,0,B\n1000,0,\n1300,{typo},\n9000,{typo},C"
    file = write("l.csv", f"position_m,height_m,station\n{text}")
    said = refusal({"route.file": file, "train.brake_force_kn": 600, **shape})
    assert f"route.file: l.csv, {rows}: the train cannot climb" in said


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        (
            "timetable",
            "station,arrival_s\nMidford,99\nEastgat,300",
            "t.csv, row 3: 'Eastgat' is not",
        ),
        ("route", "position_m,height_m,station\n0,0,A\n900,0,B\n910,0,C", "t.csv, row 4: 'B' at"),
        ("train", "mass_kg\n1", "t.csv: a train is read from a TTOBench or railtoolkit file"),
    ],
)
def test_a_fault_of_the_whole_scenario_names_the_file_and_the_row(key, text, message):
    assert message in refusal({f"{key}.file": write("t.csv", text)})


def test_a_file_of_the_wrong_kind_is_named_as_such():
    assert "save it as CSV or xlsx" in refusal({"weather.file": write("w.json", "{}")})
    with pytest.raises(InputError, match=r'not a scenario; .* route\.file = "w\.json"'):
        load("w.json")


def test_what_a_file_holds_in_vain_is_logged_and_a_preset_is_silent(caplog):
    load("tees-valley-hot")
    assert not caplog.text
    load("short-line", {"route.file": write("l.csv", "position_m,height_m,owner\n0,0,x\n900,0,y")})
    assert "Ignored in l.csv" in caplog.text
    assert "owner" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_scenario_reads_the_same_with_a_byte_order_mark(encoding):
    Path("s.toml").write_text('base = "short-line"\r\nname = "Zürich"\r\n', encoding=encoding)
    assert load("s.toml") == load("short-line", {"name": "Zürich"})
