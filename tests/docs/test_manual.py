"""The manual's commands run, its links lead somewhere, and its API reference is current."""

import json
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def test_the_tutorials_commands_run_and_its_tuning_saves_hydrogen_on_time(tmp_path):
    page = (ROOT / "docs/guide/tutorial.md").read_text(encoding="utf-8")
    script = "".join(re.findall(r"(?ms)^```sh\n(.*?)^```", page))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    for name in re.findall(r"`(\w+/\w+\.(?:html|csv|png))`", page):
        assert (tmp_path / name).is_file()
    best, tuned = (
        json.loads((tmp_path / x / "summary.json").read_text()) for x in ("best", "tuned")
    )
    assert best["lateness_s"] <= 5
    assert best["max_overspeed_kmh"] == best["missed_stops"] == 0
    assert tuned["changes"][0]["difference"]["value"] < 0


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken


def test_the_index_lists_every_page():
    index = prose(ROOT / "docs/README.md")
    pages = (ROOT / "docs").glob("*/*.md")
    assert [x.name for x in pages if f"({x.parent.name}/{x.name})" not in index] == []


def test_the_api_reference_is_current():
    maker = runpy.run_path(str(ROOT / "docs/reference/python_api.py"))
    page = maker["PAGE"].read_text(encoding="utf-8")
    assert page == maker["with_current_api"](page), "run docs/reference/python_api.py"


@pytest.mark.parametrize("name", ["stepping", "extending", "learning", "viewing"])
@pytest.mark.slow
def test_a_guides_python_runs(name, capsys):
    page = (ROOT / f"docs/guide/{name}.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"(?ms)^```python\n(.*?)^```", page)), {"__name__": name})
    printed = capsys.readouterr().out
    assert printed
    assert "NOT COMPLETED" not in printed
