"""The interactive page, in a browser that has no network, and a run in a notebook."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from hydrail.cli import main

RELEASED = Path(__file__).parents[1] / "released"
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--window-size=1300,1500"),
    *("--host-resolver-rules=MAP * ~NOTFOUND", "--remote-debugging-pipe"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
)
MARKUP = "</script><b>x</b><img src=x onerror=window.ran=1>"


class Page:
    """A tab, driven by the DevTools protocol over a pair of pipes."""

    def __init__(self, process):
        self.process, self.errors, self.session, self.sent = process, [], {}, 0
        target = self.ask("Target.createTarget", url="about:blank")
        self.session = self.ask("Target.attachToTarget", **target, flatten=True)
        self.ask("Runtime.enable")
        self.ask("Log.enable")
        self.ask("Page.enable")

    def read(self):
        message = json.loads(b"".join(iter(self.byte, b"\0")))
        if message.get("method") in ("Runtime.exceptionThrown", "Log.entryAdded"):
            self.errors.append(message["params"])
        return message

    def byte(self):
        return self.process.stdout.read(1) or pytest.fail("the browser ended")

    def ask(self, method, **params):
        self.sent += 1
        request = {"id": self.sent, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while (message := self.read()).get("id") != self.sent:
            pass
        return message["result"]

    def open(self, path):
        self.ask("Page.navigate", url=path.as_uri())
        while self.read().get("method") != "Page.loadEventFired":
            pass
        assert self.value("ready.then(() => element('problem').textContent)") == ""

    def value(self, script):
        script = f"drawing.then(() => {script})"
        answer = self.ask(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def mouse(self, kind, x, y, **more):
        self.ask("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x, y=y, **more)

    def lines(self, figure):
        pairs = f"element('{figure}').data.map((each) => [each.name, Array.from(each.y)])"
        return dict(self.value(pairs))


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not BROWSER:
        pytest.skip("there is no Chromium on PATH; Debian's package is chromium")
    profile = f"--user-data-dir={tmp_path_factory.mktemp('profile')}"
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh", BROWSER, *FLAGS, profile]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield Page(process)
        finally:
            process.terminate()


@pytest.fixture
def page(browser):
    yield browser
    errors, browser.errors = browser.errors, []
    assert not errors


def viewed(folder, out):
    assert main(["view", str(folder), "--out", str(out / "view.html")]) == 0
    return out / "view.html"


def test_the_slider_shows_each_prediction_against_what_happened(page, short_run, short_folder):
    assert main(["view", str(short_folder)]) == 0
    page.open(short_folder / "view.html")
    page.value("{ slider.value = 20; slider.dispatchEvent(new Event('input')) }")
    lines, prediction = page.lines("replans"), short_run.predictions[20]
    assert lines["Speed"] == pytest.approx(short_run.trace["speed_kmh"], abs=1e-4)
    assert lines["Speed, predicted"] == list(prediction.trace["speed_kmh"])
    assert lines["Time"][::2] == list(prediction.trace["time_price_g_per_s"][:-1])
    assert set(lines["Limit binds"]) - {None} == set(prediction.binding)
    assert f"21 of {len(short_run.predictions)}, at {prediction.time_s:.1f} s" in page.value(
        "which.value"
    )


def test_zoom_and_hover_reach_every_panel(page, short_run, short_folder, tmp_path):
    page.open(viewed(short_folder, tmp_path))
    box = page.value(
        "element('replans').querySelector('.nsewdrag').getBoundingClientRect().toJSON()"
    )
    left, right, y = box["x"] + box["width"] / 4, box["x"] + box["width"] / 2, box["y"] + 40
    page.mouse("Pressed", left, y, button="left", clickCount=1)
    page.mouse("Moved", right, y, button="left", buttons=1)
    page.mouse("Released", right, y, button="left", clickCount=1)
    page.value(
        "new Promise((go) => { const wait = () => state.range ? go() : setTimeout(wait); wait() })"
    )
    page.value("element('show-signals').click()")
    end_s = short_run.trace["time_s"][-1]
    zoom = page.value("element('signals').layout.xaxis.range")
    assert zoom == pytest.approx([end_s / 4, end_s / 2], abs=1)
    page.value("Plotly.Fx.hover('signals', { xval: 100 }, 'xy')")
    labels = page.value(
        "[...document.querySelectorAll('#signals .hovertext')].map((x) => x.textContent)"
    )
    read = dict(label.replace(",", "").split(": ", 1) for label in labels)
    assert float(read["Charge"]) == pytest.approx(short_run.trace["soc"][100], abs=1e-4)
    assert float(read["Mass estimated"]) == short_run.signals["estimated_mass_kg"][100]
    assert any(label.startswith("motor: ") for label in labels)
    shown = page.value("element('signals').data.filter((each) => each.meta).length")
    channels = [name for name in [*short_run.trace, *short_run.signals] if "set_by" not in name]
    assert shown == len(channels) - channels.count("time_s")


@pytest.mark.parametrize("name", ["run", "plan", "link-udp"])
def test_a_released_folder_opens_with_what_it_has(page, name, tmp_path):
    page.open(viewed(RELEASED / name, tmp_path))
    lines = page.lines("signals")
    assert max(lines["Speed"]) > 10
    assert "Speed, measured" not in lines
    if name == "run":
        page.value("element('show-replans').click()")
        assert max(page.lines("replans")["Speed, predicted"]) > 10


def test_a_users_text_stays_text(page, short_run, tmp_path):
    scenario = short_run.scenario
    points = [
        x.model_copy(update={"station": x.station and "<b>A&amp;"}) for x in scenario.route.points
    ]
    route = type(scenario.route)(**dict(scenario.route) | {"points": points})
    run = replace(short_run, scenario=scenario.model_copy(update={"name": MARKUP, "route": route}))
    page.open(run.view().save(tmp_path / "view.html"))
    assert page.value("document.querySelector('h1').textContent") == MARKUP
    assert page.value("document.querySelector('.annotation-text').textContent") == "<b>A&amp;"
    assert page.value("window.ran") is None
    assert MARKUP not in run._repr_html_()


def test_view_replaces_only_a_view_and_names_the_folders_that_it_cannot_show(short_folder, capsys):
    (short_folder / "view.html").write_text("mine")
    assert main(["view", str(short_folder)]) == 2
    assert (short_folder / "view.html").read_text() == "mine"
    for name in "comparison", "sweep":
        assert main(["view", str(RELEASED / name)]) == 2
    assert re.search(
        "is in the way(?s:.*)holds a comparison(?s:.*)holds a study", capsys.readouterr().err
    )


def test_a_run_and_its_view_show_themselves_in_a_notebook(short_run):
    shown, view = short_run._repr_html_(), short_run.view()
    assert f"{short_run.summary.hydrogen_kg:.3f} kg" in shown
    assert 'src="data:image/png;base64,iVBOR' in shown
    assert html.unescape(re.search('srcdoc="([^"]*)"', view._repr_html_())[1]) == view.html
