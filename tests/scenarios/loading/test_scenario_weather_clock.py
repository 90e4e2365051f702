"""A weather file's clock is matched to the timetable's."""

from pathlib import Path

import pytest

from hydrail.common.errors import InputError
from hydrail.scenarios.loading import load
from hydrail.scenarios.loading.write_toml import commented_copy, to_toml

FILES = {"timetable.file": "t.csv", "weather.file": "w.csv"}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def journey(times, weather, title="Time", **keys):
    """The air is at 10 °C on the first row, and 12 K warmer on each of the others."""
    Path("t.csv").write_text(
        "Station,Arrival,Departure\nWestfield,,{}\nMidford,,{}\nEastgate,{},".format(*times)
    )
    rows = [f"{time},{10 + 12 * index}" for index, time in enumerate(weather)]
    Path("w.csv").write_text("\n".join([f"{title},temp_c", *rows]))
    return load("short-line", FILES | keys)


def afternoon(form="{}"):
    return [form.format(time) for time in ("14:30", "14:35", "14:40")]


@pytest.mark.parametrize(
    ("times", "weather"),
    [
        (afternoon(), ["06:00", "14:00", "15:00"]),
        (afternoon(), ["2025-07-01 06:00", "2025-07-01 14:00", "2025-07-01 15:00"]),
        (afternoon("1 Jul 2025 {}"), ["6:00 AM", "2:00 PM", "3:00 PM"]),
        (afternoon("02.07.25 {}"), ["2025-07-01 06:00", "2025-07-02 14:00", "2025-07-02 15:00"]),
        (afternoon("7/2/2025 {}"), ["2025-07-01 06:00", "2025-07-02 14:00", "2025-07-02 15:00"]),
        (afternoon("2/7/2025 {}"), ["2025-07-01 06:00", "2025-07-02 14:00", "2025-07-02 15:00"]),
        (afternoon("2025-07-01T{}+02:00"), [f"2025-07-01T{h}:00Z" for h in ("04", "12", "13")]),
        (["00:30", "00:35", "00:40"], ["22:00", "00:00", "01:00"]),
        (["23:55", "00:00", "00:05"], ["22:00", "23:25", "00:25"]),
    ],
)
def test_the_journey_meets_the_weather_of_its_time(times, weather, caplog):
    scenario = journey(times, weather)
    assert [scenario.ambient_at(at) for at in (0, 600)] == pytest.approx([28, 30])
    assert scenario.initial_battery_c == pytest.approx(28)
    assert not caplog.text


def test_a_column_of_one_date_dates_the_weather():
    Path("d.csv").write_text("Date,Time,temp_c\n01.07.2025,14:00,10\n,15:00,20")
    dated = {"weather.file": "d.csv"}
    assert journey(afternoon("2025-07-01 {}"), [], **dated).ambient_at(0) == 15
    with pytest.raises(InputError, match=r"covers 60 min from 01\.07\.2025 14:00"):
        journey(afternoon("2025-07-02 {}"), [], **dated)


def test_a_cut_starts_at_its_own_departure():
    scenario = journey(afternoon(), ["14:00", "15:00"], **{"route.from_station": "Midford"})
    assert scenario.ambient_at(0) == pytest.approx(17)


def test_the_wind_at_the_start_comes_from_the_rows_before_it():
    Path("d.csv").write_text("Time,temp_c,headwind_mps\n13:30,9,0\n14:00,9,\n15:30,9,8")
    weather = journey(afternoon(), [], **{"weather.file": "d.csv"}).weather
    assert [weather.headwind_at(at) for at in (0, 1800)] == pytest.approx([4, 6])


@pytest.mark.parametrize(
    ("times", "weather", "title", "start_c", "warning"),
    [
        (["0 s", "300 s", "600 s"], ["06:00", "18:00"], "Time", 10, "starts at the first row"),
        (afternoon(), ["14:35", "15:00"], "Time", 10, "starts 5 min before the first row"),
        (afternoon(), ["13:00", "14:00"], "Time", 22, "ends 40 min after the last row"),
        (afternoon(), ["14:00", "15:00"], "Time (UTC)", 16, "one time zone"),
        (afternoon(), ["6", "18"], "Time (h)", 10, "count from the start of the journey"),
        (["0:00:00", "0:04:30", "0:09:00"], ["00:00", "12:00"], "Time", 10, "is midnight"),
    ],
)
def test_a_doubtful_match_is_warned_of(times, weather, title, start_c, warning, caplog):
    assert journey(times, weather, title).ambient_at(0) == start_c
    (message,) = caplog.messages
    assert warning in message


def test_elapsed_weather_counts_from_the_start_whatever_the_clock():
    assert journey(afternoon(), ["0:00", "1:00"], "Elapsed").ambient_at(1800) == 16


@pytest.mark.parametrize(
    ("weather", "message"),
    [
        (["06:00", "09:00"], "covers 3 h from 06:00, but the journey starts at 14:30"),
        (["2025-07-01 06:00", "2025-07-02 18:00"], "more than one of its days"),
    ],
)
def test_weather_of_another_time_or_of_several_days_is_refused(weather, message):
    with pytest.raises(InputError, match=rf"weather\.file: w\.csv: .*{message}"):
        journey(afternoon(), weather)


def test_copies_keep_the_match():
    journey(afternoon(), ["14:00", "15:00"])
    files = 'timetable.file = "t.csv"\nweather.file = "w.csv"'
    Path("a.toml").write_text(f'base = "short-line"\n{files}')
    Path("b.toml").write_text('base = "a.toml"\ntimetable.journey_time_s = 700')
    for name in ("a.toml", "b.toml"):
        for text in (commented_copy(name), to_toml(load(name))):
            Path("copy.toml").write_text(text, encoding="utf-8")
            assert load("copy.toml").ambient_at(0) == 16
