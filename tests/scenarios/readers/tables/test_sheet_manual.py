import re
from pathlib import Path

from sheet_rig import column, read

from hydrail.scenarios.readers import tables as sheets

PAGE = Path(__file__).parents[4] / "docs/reference/csv-and-xlsx.md"


def test_the_manuals_examples_mean_what_they_say(tmp_path):
    text = PAGE.read_text(encoding="utf-8")
    route, times, weather, motor = re.findall(r"```csv\n(.*?)```", text, re.DOTALL)
    assert column(read(sheets.read_route, tmp_path, route), "position_m")[-1] == 3000
    assert column(read(sheets.read_timetable, tmp_path, times), "arrival_s")[-1] == 380
    assert column(read(sheets.read_weather, tmp_path, weather), "ambient_c")[0] == 25
    assert read(sheets.read_motor_efficiency, tmp_path, motor).values["force_kn"] == 87
