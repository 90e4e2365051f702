"""The HTML report: what it holds, and that it holds up."""

import re
from base64 import b64decode
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from hydrail.plant.records import Intervention
from hydrail.report.run.page import to_html
from hydrail.scenarios.nominal.route import Route, RoutePoint
from hydrail.scenarios.nominal.timetable import Timetable

AWKWARD = "<b>$\\frac$ [/red] \x1b 東京"


def figure_texts(page: str) -> list[list[str]]:
    figures = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    trees = [ElementTree.fromstring(b64decode(figure)) for figure in figures]
    return [[text.text for text in tree.iterfind(".//{*}text")] for tree in trees]


def cells_after(page: str, label: str) -> list[str]:
    (row,) = re.findall(rf"<td>{re.escape(label)}</td>(.*?)</tr>", page)
    return re.findall(r"<td>(.*?)</td>", row)


def with_stations(run, names: list[str]):
    places = np.linspace(0, run.scenario.route.length_m, len(names)).tolist()
    points = [
        RoutePoint(position_m=place, height_m=0, station=name)
        for name, place in zip(names, places, strict=True)
    ]
    changes = {"route": Route(points=points), "timetable": Timetable(), "name": names[0]}
    return replace(run, scenario=run.scenario.model_copy(update=changes))


@pytest.fixture(scope="module")
def page(short_run, short_original) -> str:
    return (short_original / "report.html").read_text(encoding="utf-8")


def test_the_report_has_every_section_and_the_headline(page, short_run):
    assert re.findall("<h2>(.*)</h2>", page) == [
        "Speed",
        "Power split",
        "Charge",
        "Temperatures",
        "Plan against outcome",
        "Events and log",
        "Station times",
        "Solve times",
        "Protection",
        "Energy ledger",
    ]
    assert f"{short_run.summary.hydrogen_kg:.3f} kg" in page


def test_the_report_loads_nothing_from_outside_itself(page):
    targets = re.findall(r'(?:src|href)="([^"]*)', page)
    assert targets
    assert all(target.startswith(("data:", "#")) for target in targets)
    assert not re.search(r"<script|url\(|@import", page)


def test_the_ledger_is_in_kwh_with_the_extra_heat_on_its_own_line(page, short_run):
    kwh, share = map(float, cells_after(page, "Hydrogen"))
    assert kwh == pytest.approx(short_run.summary.hydrogen_kg * 120 / 3.6, abs=0.02)
    assert share == 100
    heat_kwh = float(cells_after(page, "Outside the balance: extra battery heat")[0])
    assert heat_kwh == pytest.approx(short_run.ledger.extra_battery_heat_j / 3.6e6, abs=0.01)


def test_each_station_has_its_times_and_stop_error(page, short_run):
    for call in short_run.calls:
        *_, planned, arrival, _, _, _, error = cells_after(page, call.name)
        _, minutes, seconds = map(int, arrival.split(":"))
        assert 60 * minutes + seconds == pytest.approx(call.arrival_s, abs=0.51)
        assert float(error) == pytest.approx(call.error_m, abs=0.006)
        assert re.fullmatch(r"0:\d\d:\d\d", planned)


def test_users_text_stays_text_in_the_page_and_its_figures(short_run):
    run = with_stations(short_run, [AWKWARD, "End"])
    page = to_html(replace(run, interventions=(Intervention(61.0, 500.0, "<i>overspeed"),)))
    assert not re.search("<b>|<i>|\x1b", page)
    assert "&lt;b&gt;$\\frac$ [/red]" in page
    assert cells_after(page, "&lt;i&gt;overspeed") == ["0:01:01", "0.50"]
    assert any(text.startswith("<b>$\\frac$ [/red]") for text in figure_texts(page)[0])


def test_of_170_stations_all_are_listed_and_as_many_are_drawn_as_fit(short_run):
    names = [f"Halt {n}" for n in range(170)]
    page = to_html(with_stations(short_run, names))
    assert all(f"<td>{name}</td>" in page for name in names[1:])
    drawn = [text for text in figure_texts(page)[0] if text in names]
    assert (drawn[0], drawn[-1]) == (names[0], names[-1])
    assert 30 < len(drawn) < 62


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows", [0, 1])
def test_a_run_that_ended_at_once_is_reported_as_not_completed(short_run, rows):
    run = replace(
        short_run,
        summary=replace(
            short_run.summary, completed=False, failure="no hydrogen", replan_ms_median=np.nan
        ),
        trace={name: column[:rows] for name, column in short_run.trace.items()},
        first_plan=short_run.first_plan if rows else None,
        calls=(),
        replans=(),
    )
    page = to_html(run)
    assert "Not completed: no hydrogen" in page
    assert page.count("not reached") == len(run.scenario.stops) - 1
    assert "nan ms" not in page


def test_a_plan_has_a_report_with_its_dwells(short_plan):
    page = to_html(short_plan)
    stop = short_plan.scenario.stops[1]
    assert float(cells_after(page, stop.name)[-1]) >= stop.dwell_s - 0.1
    assert "Relaxation gap" in page
