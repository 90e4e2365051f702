"""What a user sees of a sweep and of a tuning. Formulas stand in for the journeys."""

import re
import subprocess
import sys
from base64 import b64decode
from dataclasses import replace
from html import unescape
from itertools import count
from math import log, sqrt
from random import Random
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from hydrail.cli import main
from hydrail.tuning.definition.study import Study
from hydrail.tuning.report.page import study_html
from hydrail.tuning.report.plotting import InputAxis
from hydrail.tuning.report.sweep_figures import against_grid_key, grid_axes
from hydrail.tuning.report.terminal import describe_sweep, describe_tuning
from hydrail.tuning.report.tuning_figures import front, progress
from hydrail.tuning.report.wording import percent
from hydrail.tuning.results.folder import JOURNAL, journal_line, write_batch
from hydrail.tuning.results.records import Row
from hydrail.tuning.search import Search
from hydrail.tuning.sweep import Design

pytestmark = pytest.mark.filterwarnings("error")

AWKWARD = "_<b>$\\frac$ [/red] \x1b 東京"
HYDROGEN, WEAR, CHARGE = "hydrogen_corrected_kg", "capacity_loss_percent", "final_soc"
THREE = {HYDROGEN: "min", WEAR: "min", CHARGE: "max"}
PERIOD, BRAKE, AIR = "controller.period_s", "controller.brake_share", "weather.ambient_c"
STUDY = {
    "scenarios": ["short-line"],
    "samples": 8,
    "conditions": {AIR: {"uniform": [0, 40]}},
    "constraints": {"max_battery_c": {"max": 40}},
}
GRID = {PERIOD: {"values": [2, 5, 20, 60]}, "controller.solver": {"values": ["osqp", "clarabel"]}}
RANGES = {PERIOD: {"log_uniform": [1, 60]}, BRAKE: {"uniform": [0.5, 0.95]}}


@pytest.fixture(autouse=True)
def in_a_scratch_folder():
    """In place of the folder's fixture, which would keep the reports from being drawn."""


def row_of(number, case, fault):
    inputs = {PERIOD: 5, BRAKE: 0.8, AIR: 20} | case.inputs
    period, brake, air = inputs[PERIOD], inputs[BRAKE], inputs[AIR]
    status, cause = fault(number, inputs) or ("finished", None)
    scores = {
        HYDROGEN: 10 + air / 10 + period / 100 + 3 * (brake - 0.7) ** 2 * (1 + air / 40),
        WEAR: 0.05 - 0.004 * log(period) + 0.01 * brake + air / 1e4,
        CHARGE: 0.45 + brake / 20 + Random(inputs["seed"]).gauss(0, 0.002),
        "max_battery_c": 32 + air / 10 + period / 10,
        "lateness_s": 0.0,
        "missed_stops": 0.0,
        "max_overspeed_kmh": 0.0,
    }
    place = {"scenario": case.scenario, "sample": case.sample, "phase": case.phase}
    scores = scores if status in ("finished", "unfinished") else {}
    return Row(row=number, inputs=case.inputs, status=status, cause=cause, scores=scores, **place)


def swept(fault=lambda *_: None, done=None, **keys):
    design = Design(Study(STUDY | {"settings": GRID} | keys))
    numbers = range(design.runs if done is None else done)
    return design.record({i: row_of(i, design.case(i), fault) for i in numbers})


class FormulaBatch:
    def __init__(self, fault):
        self.rows, self._numbers, self._fault = {}, count(), fault

    def run(self, cases):
        rows = [row_of(next(self._numbers), case, self._fault) for case in cases]
        self.rows |= {row.row: row for row in rows}
        return rows


def tuned(fault=lambda *_: None, **keys):
    study = Study(STUDY | {"settings": RANGES, "search": {"trials": 24}} | keys)
    return Search(study).run(FormulaBatch(fault))


def some_fail(number, _):
    if number % 9 == 4:
        return "unfinished", f"the battery was empty at {number}.5 s"
    return ("hung", AWKWARD) if number == 7 else None


def all_crash(*_):
    return "crashed", "ValueError: no"


def text_of(record):
    describe = describe_sweep if record.summary.kind == "sweep" else describe_tuning
    return describe(record.summary, record.rows)


def figure_texts(page):
    figures = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    trees = [ElementTree.fromstring(b64decode(figure)) for figure in figures]
    return [text.text for tree in trees for text in tree.iterfind(".//{*}text")]


def table(page, title):
    section = page.partition(f"<h2>{title}</h2>")[2].partition("</section>")[0]
    rows = re.findall(r"<tr class.*?</tr>", section)
    return [[unescape(cell) for cell in re.findall(r"<td.*?>(.*?)</td>", row)] for row in rows]


def marks(panel, label):
    return [tuple(xy) for x in panel.lines if x.get_label() == label for xy in x.get_xydata()]


@pytest.fixture(scope="module")
def sweep():
    return swept(some_fail)


@pytest.fixture(scope="module")
def sweep_page(sweep):
    return study_html(sweep)


@pytest.fixture(scope="module")
def tuning():
    return tuned(set={PERIOD: 30}, constraints={"max_battery_c": {"max": 37}})


@pytest.fixture(scope="module")
def pareto():
    return tuned(objectives=THREE)


def test_a_sweep_prints_its_counts_causes_mean_and_rates(sweep):
    text = text_of(sweep)
    assert "64 runs of short-line: 56 finished, 7 unfinished, 1 hung" in text
    assert re.search(r"unfinished +7 +4 +the battery was empty at 4.5 s", text)
    finished = [row.scores for row in sweep.rows.values() if row.status == "finished"]
    hydrogen = [scores[HYDROGEN] for scores in finished]
    half = stats.t.ppf(0.975, 55) * stats.sem(hydrogen)
    assert f"{np.mean(hydrogen):.3f} ± {half:.3f}" in text
    hot = sum(scores["max_battery_c"] > 40 for scores in finished)
    low, high = stats.binomtest(hot, 56).proportion_ci()
    assert re.search(
        rf"! max_battery_c at most 40 +{hot} of 56 +\d+% +{low:.0%} to {high:.0%}", text
    )
    assert len(re.findall(r"osqp|clarabel", text)) == 8


def test_a_large_grid_prints_its_best_points_and_says_so():
    text = text_of(swept(settings={PERIOD: {"values": list(range(50, 0, -1))}}, samples=2))
    assert re.findall(r"^. (\d+) +2 ", text, re.M) == [str(period) for period in range(1, 21)]
    assert "the best 20 of 50 points" in text


def test_printing_a_study_imports_no_matplotlib():
    code = "import sys, hydrail.report.studies.text; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_sweeps_page_is_whole_and_names_its_own_files(sweep_page):
    assert re.findall("<h2>(.*)</h2>", sweep_page) == [
        "Limits",
        "Distributions",
        f"By {PERIOD}",
        "By controller.solver",
        "By drawn key",
        "The grid",
        "Worst runs",
        "Causes of failure",
        "Failed runs",
    ]
    assert all(x.startswith(("data:", "#")) for x in re.findall('(?:src|href)="(.*?)"', sweep_page))
    files = re.findall(r"\w+\.(?:jsonl?|csv|toml)", sweep_page.partition("<footer>")[2])
    assert sorted(files) == ["results.csv", "runs.jsonl", "study.json", "summary.json"]
    assert 'role="alert"' not in sweep_page


def test_the_worst_and_the_failed_rows_are_named_with_a_command(sweep, sweep_page):
    finished = [row for row in sweep.rows.values() if row.status == "finished"]
    hottest = max(finished, key=lambda row: row.scores["max_battery_c"])
    assert table(sweep_page, "Worst runs")[0][:2] == [str(hottest.row), "max_battery_c at most 40"]
    assert f"hydrail sweep STUDY --row {hottest.row}<" in sweep_page
    failed = [int(cells[0]) for cells in table(sweep_page, "Failed runs")]
    assert failed == sorted([7, *range(4, 64, 9)])


def test_a_change_along_the_grid_is_paired_so_the_weather_drops_out(sweep):
    axis = grid_axes(sweep.summary)[0]
    _, paired = against_grid_key(sweep.summary, sweep.rows.values(), axis).axes
    assert paired.get_xscale() == "log"
    expected = [(period, (period - 2) / 100) for period in (2, 5, 20, 60)]
    assert np.array(marks(paired, "controller.solver = osqp")) == pytest.approx(np.array(expected))


def test_points_that_share_a_draw_do_not_narrow_its_interval():
    others = {BRAKE: {"values": [0.7 + i / 1e6 for i in range(7)]}}
    record = swept(settings={PERIOD: {"values": [2, 5]}} | others)
    axis = grid_axes(record.summary)[0]
    means, _ = against_grid_key(record.summary, record.rows.values(), axis).axes
    (_, low), (_, high) = means.collections[0].get_segments()[0]
    days = [row.inputs[AIR] / 10 for row in list(record.rows.values())[::14]]
    assert (high - low) / 2 == pytest.approx(2.3646 * np.std(days, ddof=1) / sqrt(8), rel=1e-4)


@pytest.mark.parametrize(
    ("values", "numeric", "logarithmic"),
    [
        ([1, 2, 5, 10, 20], True, True),
        ([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], True, False),
        ([0, 0.1, 1, 10], True, False),
        ([True, False], False, False),
        (["1", 10, 100], False, False),
        ([[1, 2], {"a": 1}], False, False),
    ],
)
def test_an_axis_suits_its_values(values, numeric, logarithmic):
    axis = InputAxis("key", values)
    assert (axis.numeric, axis.log) == (numeric, logarithmic)
    assert len({axis.place(value) for value in values}) == len(values)


def test_a_rare_breach_is_not_rounded_away():
    shares = 0, 1e-4, 0.004, 0.25, 0.9996, 1
    assert list(map(percent, shares)) == ["0%", "0.01%", "0.4%", "25%", "99.96%", "100%"]


@pytest.mark.parametrize("done", [0, 1])
def test_an_interrupted_sweep_warns_when_it_is_drawn_again(done, tmp_path, capsys):
    record = swept(done=done)
    write_batch(record, tmp_path)
    (tmp_path / JOURNAL).write_bytes(b"".join(map(journal_line, record.rows.values())))
    assert main(["report", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"Interrupted after {done} of 64 runs" in capsys.readouterr().out
    assert f'role="alert">Interrupted after {done} of 64 runs' in page


def test_a_sweep_with_no_finished_run_shows_why_and_no_number():
    record = swept(all_crash)
    page = study_html(record)
    assert "No run finished" in page
    assert table(page, "Causes of failure") == [["crashed", "64", "0", "ValueError: no"]]
    assert not re.search(r"\bnan\b", text_of(record) + re.sub('src=".*"', "", page))


def test_users_text_stays_text_in_the_page_the_figures_and_the_terminal():
    key = "controller.options._mode"
    settings = {key: {"values": [AWKWARD, "$a$"]}, PERIOD: {"values": [2, 5]}}
    fixed = {"name": AWKWARD, "settings": settings}
    for record in swept(some_fail, **fixed), tuned(some_fail, **fixed, search={"trials": 8}):
        page, text = study_html(record), text_of(record)
        assert not re.search("<b>|\x1b", page)
        assert "<h1>_&lt;b&gt;$\\frac$ [/red]" in page
        assert "$a$" in figure_texts(page)
        assert any(x.startswith("_<b>$\\f") for x in figure_texts(page))
        assert text.startswith("_<b>$\\frac$ [/red] \ufffd 東京\n")
        assert "\x1b" not in text


def test_ten_thousand_rows_make_a_small_page():
    grid = {PERIOD: {"values": list(range(1, 101))}, BRAKE: {"values": [0.5, 0.6, 0.7, 0.8]}}
    page = study_html(swept(some_fail, settings=grid, samples=25, objectives=THREE))
    assert len(page.encode()) < 2e6
    assert "the best 300 of 400 points" in page
    assert "hung" in [cells[1] for cells in table(page, "Failed runs")]


def test_a_tuning_prints_default_start_and_tuned_then_its_verdict(tuning):
    summary, text = tuning.summary, text_of(tuning)
    assert re.search(r"Setting +Default +Start +Tuned", text)
    assert re.search(rf"{PERIOD} +5 +30 +{summary.settings[PERIOD]:g}\n", text)
    assert f"saved {summary.runs_saved} runs" in text
    assert " ".join(text.split()).endswith(summary.verdict)
    assert "front" not in text


def test_a_tunings_page_opens_with_its_verdict_and_lists_every_trial(tuning):
    summary, page = tuning.summary, study_html(tuning)
    assert re.search(r'<main>\s*<p class="lead">(.*)</p>', page)[1] == summary.verdict
    outcomes = [cells[2] for cells in table(page, "Trials")]
    assert ["stopped" in x for x in outcomes] == [bool(x.stopped) for x in summary.trials]
    assert outcomes[summary.winner] == "winner, complete"
    footer = page.partition("<footer>")[2]
    assert "tuned.toml" in footer
    assert "front/" not in footer


def test_the_progress_tells_trials_apart_and_its_record_ends_at_the_winner(tuning):
    summary = tuning.summary
    (panel,) = progress(summary).axes
    best = [value for _, value in marks(panel, "Best so far")]
    assert best == sorted(best, reverse=True)
    assert best[-1] == summary.trials[summary.winner].values[HYDROGEN]
    states = {
        "Breaks a limit": lambda x: x.broken,
        "Stopped early": lambda x: x.stopped and not x.broken,
        "Complete": lambda x: not (x.stopped or x.broken),
    }
    for label, holds in states.items():
        trials = [summary.trials[int(number)] for number, _ in marks(panel, label)]
        assert trials
        assert all(map(holds, trials))


def test_three_objectives_have_a_front_in_pairs_with_the_start_and_the_winner(pareto):
    summary, page = pareto.summary, study_html(pareto)
    on_front = sorted(x.number for x in summary.trials if x.on_front)
    assert sorted(int(cells[0]) for cells in table(page, "The front")) == on_front
    assert re.search(rf"^  {summary.winner} .*winner$", text_of(pareto), re.M)
    assert "front/" in page.partition("<footer>")[2]
    first, _, _ = front(summary).axes
    for label, number in ("Start", 0), ("Winner", summary.winner):
        values = summary.trials[number].values
        assert marks(first, label) == [(values[HYDROGEN], values[WEAR])]
    assert len(marks(first, "On the front")) == len(on_front)


@pytest.mark.parametrize("fault", [lambda *_: None, all_crash])
def test_a_tuning_with_no_feasible_trial_says_so_and_shows_no_front(fault):
    keys = {"constraints": {"max_battery_c": {"max": 0}}, "search": {"trials": 3}}
    record = tuned(fault, objectives={HYDROGEN: "min", WEAR: "min"}, **keys)
    page = study_html(record)
    assert "No trial keeps every limit" in text_of(record)
    assert ("No trial has a value" if fault is all_crash else "there is no front") in page
    assert 'role="alert"' in page
    assert "front/" not in page.partition("<footer>")[2]
    assert not re.search(r"\bnan\b", text_of(record) + re.sub('src=".*"', "", page))


def many_trials(record, total):
    trials = record.summary.trials
    copies = tuple(replace(trials[i % len(trials)], number=i) for i in range(total))
    return replace(record, summary=replace(record.summary, trials=copies))


def test_ten_thousand_trials_make_a_small_page_that_keeps_the_winner(pareto):
    page = study_html(many_trials(pareto, 10_000))
    assert len(page.encode()) < 2e6
    for title in "The front", "Trials":
        assert str(pareto.summary.winner) in [cells[0] for cells in table(page, title)]
