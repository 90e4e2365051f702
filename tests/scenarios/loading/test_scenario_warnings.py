"""Loading warns of what could change the result, and of nothing else."""

import json
from pathlib import Path

import pytest
from third_party import DATA, needs_data

from hydrail.scenarios.loading import load, with_overrides
from hydrail.scenarios.loading.bundled import bundled_files

LIMITED = {"route.speed_limit_kmh": 60}
METADATA = {"library version": "TTOBench v1.5", "license": "any", "drawn by": "a script"}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def warnings(caplog):
    def on_loading(key, text, keys=LIMITED):
        Path("f.csv").write_bytes(text.encode("cp1252"))
        load("short-line", {key: "f.csv", **keys})
        return caplog.messages

    return on_loading


def test_bundled_scenarios_are_silent(caplog):
    for name in bundled_files():
        load(name)
    assert not caplog.messages


@needs_data
@pytest.mark.parametrize(
    ("track", "train"),
    [
        ("ttobench/CH_StGallen_Wil.json", "ttobench/CH_Stadler_FLIRT_TPF.json"),
        ("railtoolkit/const.yaml", "railtoolkit/local.yaml"),
    ],
)
def test_published_files_are_silent(track, train, caplog):
    load("short-line", {"route.file": DATA / track, "train.file": DATA / train})
    assert not caplog.messages


def test_titles_remarks_and_totals_are_not_warned_of(warnings):
    text = "Up line – 2025,,\nkm,height_m,Remarks\n0,0,x\n1,0,\nTotal,1,"
    assert not warnings("route.file", text)


@pytest.mark.parametrize(
    ("key", "text", "warning"),
    [
        ("route.file", "km,height_m,sped_kmh\n0,0,9\n1,0,", "did you mean 'speed_limit_kmh'?"),
        ("route.file", "km,height_m,station\n0,0,Süd\n1,0,", "Windows-1252 (check: ü)"),
        ("route.file", "Miles,height_m\n1.60,0\n2.04,0\n2.79,0", "not miles and chains"),
        ("route.file", "km,gradient %\n0,0\n1,1", "the gradient 1 on row 3"),
        ("route.file", "km,gradient %\n1,1\n0,", "though the positions fall"),
        ("timetable.file", "stop,dep\nWestfield,9:00\nMidford,9:03", "no journey time"),
        ("timetable.file", "stop,arr,dep\nWestfield,,9:00\nEastgate,9:07,", "stops at Midford"),
        ("timetable.file", "stop,arr,dep\nWestfield,,0:00\nMidford,2:30,", "add (mm:ss)"),
        ("weather.file", "time_s,temp_c\n0,95", "reaches 95 °C"),
        ("train.fuel_cell.efficiency", "load_kw,eff\n30,.6\n300,.5", "fuel_cell.max_kw to 300"),
    ],
)
def test_each_doubt_takes_one_line(warnings, key, text, warning):
    (message,) = warnings(key, text)
    assert "f.csv" in message
    assert warning in message


def test_a_route_with_no_limit_is_warned_of(warnings):
    (message,) = warnings("route.file", "km,height_m\n0,0\n1,0", {"route.speed_limit_kmh": None})
    assert "top speed, 160 km/h" in message


def test_an_overridden_value_is_warned_of(warnings):
    text = "station,arrival_s\nEastgate,400"
    (message,) = warnings("timetable.file", text, {"timetable.journey_time_s": 500})
    assert "overrides the arrival at Eastgate" in message


def test_a_copy_does_not_repeat_the_warnings_of_its_original(caplog):
    effort = {"speed_kmh": [0, 100], "force_kn": [200, 200]}
    with_overrides(load("short-line", {"train.motor.tractive_effort": effort}), {"seed": 2})
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(
    ("name", "extra", "expected"),
    [
        ("Up", {}, []),
        ("Down", {}, ["j.json: it was written for the track 'Up', but the route is 'Down'"]),
        ("Up", {"wind": 3}, ["Ignored in t.json: 'wind'"]),
    ],
)
def test_a_journey_is_compared_with_its_track(name, extra, expected, caplog):
    def table(units, *rows):
        return {"units": {"position": "m", **units}, "values": rows}

    bounds = {
        f"{end} {kind} constraint": unit
        for kind, unit in (("time", "s"), ("speed", "km/h"))
        for end in ("lower", "upper")
    }
    track = {
        "metadata": {"id": name, **METADATA},
        "stops": {"unit": "m", "values": [0, 900]},
        "speed limits": table({"velocity": "km/h"}, [0, 60]),
        "gradients": table({"slope": "permil"}, [0, 1]),
    }
    journey = {
        "metadata": {"associated track": "Up", **METADATA},
        "timing points": table(bounds, [0, 0, 0, 0, 0], [900, None, 200, 0, 0]),
    }
    Path("t.json").write_text(json.dumps(track | extra))
    Path("j.json").write_text(json.dumps(journey))
    load("short-line", {"route.file": "t.json", "timetable.file": "j.json"})
    assert caplog.messages == expected
