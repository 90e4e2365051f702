"""A comparison's folder and page, with names that mean something to HTML, TeX or a spreadsheet."""

import csv
import json
import re
import shutil
from base64 import b64decode
from html import unescape
from xml.etree import ElementTree

import pytest

import hydrail
from hydrail.cli import main

AWKWARD = '=1+1 <script>alert("x")</script> $\\frac$ {{ 7*7 }}'


class Complains:
    def __init__(self, briefing):
        pass

    def step(self, now):
        if now.time_s > 5:
            raise ValueError(f"{AWKWARD};=2+2 \x1b[2J")
        return hydrail.Command(5e4)


class Interrupted(Complains):
    def step(self, now):
        raise KeyboardInterrupt


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return tmp_path_factory.mktemp("comparison")


@pytest.fixture(scope="module")
def comparison(original, tmp_path_factory):
    source = tmp_path_factory.mktemp("code") / "<i>&$x^$.py"
    source.write_text(
        "from hydrail import Command\n"
        "class Complains:\n"
        "    def __init__(self, briefing): pass\n"
        "    def step(self, now): return None\n"
    )
    points = [{"position_m": m, "height_m": 0, "station": f"<u>$^{m}_$"} for m in (0, 600)]
    keys = {"name": AWKWARD, "route.points": points, "timetable.journey_time_s": 110}
    controllers = ["rule-based", Complains, f"{source}:Complains"]
    return hydrail.compare(hydrail.load("short-line", keys), controllers, out=original)


@pytest.fixture
def folder(comparison, original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


@pytest.fixture(scope="module")
def page(comparison, original):
    return (original / "report.html").read_text(encoding="utf-8")


def test_a_stored_comparison_opens_as_it_was(comparison, original):
    stored = hydrail.open_run(original)
    assert stored.summary == comparison.summary
    assert stored.scenario == comparison.scenario
    assert stored.hindsight.summary == comparison.hindsight.summary
    assert str(stored) == str(comparison)
    for name, run in comparison.runs.items():
        assert stored.runs[name].trace["soc"] == pytest.approx(run.trace["soc"])


def test_report_draws_the_page_again_and_prints_the_stored_json(folder, page, capsys):
    (folder / "report.html").unlink()
    assert main(["report", str(folder), "--json"]) == 0
    assert capsys.readouterr().out == (folder / "comparison.json").read_text(encoding="utf-8")
    again = (folder / "report.html").read_text(encoding="utf-8")
    assert re.sub("base64,[^>]*", "", again) == re.sub("base64,[^>]*", "", page)


def test_the_page_has_the_scores_and_links_only_to_each_runs_own_report(comparison, original, page):
    assert f"{comparison.summary.controllers[0].excess_percent:+.2f}" in page
    links = re.findall(r'(?:href|src)="(?!data:)([^"]*)', page)
    assert len(set(links)) == 5
    assert all((original / link).is_file() for link in links)


def test_names_stay_text_in_the_page_and_its_figures(page):
    assert not re.search("<script|<u>|<i>|\x1b", page)
    for text in (f"<h1>{AWKWARD}</h1>", f"ValueError: {AWKWARD}", "<i>&$x^$.py:Complains"):
        assert text in unescape(page)
    speed = ElementTree.fromstring(b64decode(re.search('base64,([^"]+)', page)[1]))
    texts = [text.text for text in speed.iterfind(".//{*}text")]
    assert "<u>$^600_$" in texts
    assert any(text.startswith("<i>&$x^$.py") for text in texts)


def test_names_stay_text_in_the_terminal_and_the_overview(comparison, tmp_path):
    assert AWKWARD in str(comparison)
    assert "\x1b" not in str(comparison)
    figure = comparison.plot(show=False)
    figure.savefig(tmp_path / "overview.png", dpi=30)
    assert figure.get_suptitle() == AWKWARD


def test_the_csv_has_the_rows_and_no_formula(comparison, original):
    text = (original / "comparison.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["controller"] for row in rows] == [e.controller for e in comparison.summary.entries]
    excess = comparison.summary.controllers[0].excess_percent
    assert float(rows[2]["excess_percent"]) == pytest.approx(excess)
    assert rows[3]["excess_percent"] == ""
    assert ";" not in text
    assert not any(cell.startswith("=") for row in rows for cell in row.values())


def test_a_stopped_comparison_keeps_its_rows_and_the_earlier_one(comparison, folder):
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(KeyboardInterrupt):
        hydrail.compare(comparison.scenario, ["flat-out", Interrupted], out=folder)
    done, stopped = hydrail.open_run(folder).summary.controllers
    assert done.completed
    assert "was stopped" in stopped.failure
    assert hydrail.open_run(folder / "earlier-1").summary == comparison.summary
    assert (folder / "notes.txt").read_text() == "mine"


def test_a_users_folder_in_the_way_is_refused(comparison, tmp_path):
    (tmp_path / "rule-based").mkdir()
    with pytest.raises(hydrail.InputError, match="rule-based is in the way"):
        comparison.save(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["rule-based"]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda table: table.update(format_version=99), "99"),
        (lambda table: table.pop("due_s"), "due_s"),
        (lambda table: table["hindsight"].update(folder="../other"), "not the name of a subfolder"),
    ],
)
def test_a_damaged_table_is_refused_by_name(folder, spoil, cause):
    path = folder / "comparison.json"
    table = json.loads(path.read_text(encoding="utf-8"))
    spoil(table)
    path.write_text(json.dumps(table))
    with pytest.raises(hydrail.InputError, match=f"comparison.json.*{cause}"):
        hydrail.open_run(folder)
