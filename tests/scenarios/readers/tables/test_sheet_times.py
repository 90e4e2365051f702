import pytest
from sheet_rig import column, read, refusal, rows_of

from hydrail.scenarios.readers.tables import read_timetable, read_weather


@pytest.mark.parametrize(
    ("unit", "times"),
    [
        ("_s", ("0", "150", "180", "1200")),
        (" (min)", ("0", "2.5", "3", "20")),
        (" (mm:ss)", ("0:00", "2:30", "3:00", "20:00")),
        ("s", ("10:00", "10:02:30", "10:03", "10:20")),
        (" time", ("23:57", "23:59½", "00:00", "0:17")),
        ("", ("23:58:00", "24:00:30", "00:01:00", "24:18:00")),
        ("", ("11:58 PM", "12:00:30 am", "12:01 a.m.", "12:18 AM")),
        ("", ("11:58 AM", "12:00:30 PM", "12:01 PM", "12:18 PM")),
        ("", ("31.12.2024 23:58", "2025-01-01T00:00:30", "1 Jan 2025 0:01", "2025/01/01 00:18")),
        (
            "",
            tuple(f"2025-03-30T{t}" for t in ("01:58+01:00", "03:00:30+02:00", "01:01Z", "01:18Z")),
        ),
    ],
)
def test_times_count_in_seconds_from_the_start(tmp_path, unit, times):
    text = "Station,Arrival{0},Departure{0}\nA,-,{1}\nB,{2},{3}\nC,{4},".format(unit, *times)
    reading = read(read_timetable, tmp_path, text)
    assert column(reading, "arrival_s")[1:] == [150, 1200]
    assert column(reading, "departure_s") == [0, 180, None]


def test_a_window_may_open_before_midnight_for_a_call_after_it(tmp_path):
    text = "stop,earliest arrival,arr,dep,latest departure\nA,,,23:50,0:01\nB,23:59,0:05,,"
    assert rows_of(read(read_timetable, tmp_path, text)) == [
        ("A", 0, 0, None, None, 660),
        ("B", 900, None, None, 540, None),
    ]


def test_a_train_due_within_a_window_may_be_free_to_leave_before_it_closes(tmp_path):
    text = "station,earliest_arrival_s,arrival_s,departure_s\nA,,,0\nB,100,200,150"
    assert rows_of(read(read_timetable, tmp_path, text))[1] == ("B", 200, 150, None, 100, None)


@pytest.mark.parametrize(
    ("title", "value"),
    [("dwell_s", 90), ("Dwell (min)", 1.5), ("Dwell mm:ss", "1:30"), ("Dwell", "0:01:30")],
)
def test_a_dwell_is_a_duration(tmp_path, title, value):
    assert column(read(read_timetable, tmp_path, f"station,{title}\nB,{value}"), "dwell_s") == [90]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,,10:30,\nB,10:20,,", "row 3, column arrival: 10:20 follows 10:30"),
        ("A,,12:50,\nB,1:05,,", "use the 24-hour clock"),
        ("A,,1005,\nB,1020,,", "'1020' has no unit; write a clock time"),
        ("A,,10:05,\nB,10:65,,", "'10:65' is not a time"),
        ("A,,10:05,\nB,13:00 pm,,", "is not a time"),
        ("A,,10:05,\nB,90 s,,", "write them all in one way"),
        ("B,10:20,,", "row 2, column station: this row has no departure"),
        ("A,,01/02/2024 10:00,\nB,03/04/2024 10:00,,", "which is the day"),
        ("A,,24/02/01 10:00,\nB,24/02/02 10:00,,", "which is the day"),
        ("A,,9:30,\nB,9:38 PM,,", "9:30 has no am or pm"),
        ("A,,9:30,\nB,pass,,", "'pass' is not a time"),
        ("A,,2024-02-30 10:00,", "is not a date and time"),
        ("A,,10:00,1:30", "hours and minutes or minutes and seconds"),
        ("A,,,-5 s", "row 2, column dwell: as dwell_s, this must be at least 0"),
        (",,10:00,", "name the station"),
    ],
)
def test_a_doubtful_timetable_is_refused(tmp_path, rows, message):
    text = f"station,arrival,departure,dwell\n{rows}"
    assert message in refusal(read_timetable, tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "time_s,ambient_c,headwind_mps\n0,-5,10\n5400,35,",
        "Time (h);Air temperature (°F);Headwind (km/h)\n0;23;36\n1,5;95;",
        "Elapsed min\tTemp [K]\tHeadwind m/s\n0\t268.15\t10\n90\t308.15\t",
        "Time,Temperature ℃,headwind_mps\n23:00,-5,10\n00:30,35,",
        "Timestamp,temp_c,headwind_mps\n2025-07-01 12:00,-5,10\n2025-07-01 13:30,35,",
        "Date,Time,temp_c,headwind_mps\n01/07/2025,12:00,-5,10\n01/07/2025,13:30,35,",
    ],
)
def test_weather_is_converted(tmp_path, text):
    assert rows_of(read(read_weather, tmp_path, text)) == [(0, -5, 10), (5400, 35, None)]


def test_a_column_of_dates_puts_the_times_on_their_days(tmp_path):
    text = "date,time,temp_c\n2025-07-01,12:00,20\n2025-07-02,13:00,21"
    reading = read(read_weather, tmp_path, text)
    assert column(reading, "time_s") == [0, 25 * 3600]
    assert reading.clock.text == "2025-07-01 12:00"


@pytest.mark.parametrize(
    ("evening", "morning"),
    [
        ("01/07/25 23:00", "02/07/25 00:30"),
        ("7/1/2025 11:00 PM", "7/2/2025 12:30 AM"),
        ("31/07/2025 23:00", "01/08/2025 00:30"),
        ("12/31/24 11:00P", "01/01/25 12:30A"),
        ("01.07.25 23:00 Uhr", "02.07.25 0:30 Uhr"),
        ("01-Jul-25 23:00", "Jul 2, 2025 0:30"),
    ],
)
def test_dates_are_read_as_spreadsheets_save_them(tmp_path, evening, morning):
    text = f"Date;temp_c\n{evening};20\n{morning};21"
    assert column(read(read_weather, tmp_path, text), "time_s") == [0, 5400]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,Temperature\n0,70", "'70' has no unit; add °C, °F or K"),
        ("time_s,ambient_c\n0,293", "row 2, column ambient_c: must be at most 150"),
        ("time_s,ambient_c\n0,", "row 2, column ambient_c: this is blank"),
        ("time_s,ambient_c\n9,1\n5,1", "row 3, column time_s: 5 follows 9"),
        ("time_s,ambient_c\n9,1\n9,1", "merge the two rows"),
        ("time_s,ambient_c\n0:02,1", "0:02 is not a number"),
        ("time_s,ambient_c\n1751371200,1", "days into the journey"),
        ("date,time,temp_c\n45852,23:00,1\n45853,1:00,1", "row 2, column date: '45852' is not"),
        ("time_s,note\n0,x", "ambient_c is missing"),
    ],
)
def test_doubtful_weather_is_refused(tmp_path, text, message):
    assert message in refusal(read_weather, tmp_path, text)


@pytest.mark.parametrize(
    "times", [("0 s", "1 234.5 s"), ("1-Mar 2025 0:00", "2025-03/01 0:20:34.5")], ids=str
)
def test_a_number_in_three_groups_is_no_date_and_a_date_may_mix_its_separators(tmp_path, times):
    text = "time,temp_c\n{},20\n{},21".format(*times)
    assert column(read(read_weather, tmp_path, text), "time_s") == [0, 1234.5]
