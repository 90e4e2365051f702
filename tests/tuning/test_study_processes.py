"""Real worker processes: runs that misbehave, workers that die, and studies that are stopped."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from tuning_rig import (
    PATIENCE_S,
    SWEEP,
    TUNING,
    family,
    journal,
    lines_of,
    timeless,
    wait_until,
    write_study,
)

import hydrail
from hydrail.common.environment import ONE_THREAD

STUDIES = {"sweep": SWEEP, "tune": TUNING}


def test_two_workers_find_what_one_does(unbroken):
    result = hydrail.tune(write_study(Path(), TUNING), workers=2, allow_code=True)
    assert timeless(result) == timeless(unbroken["tune"])
    assert result.summary == unbroken["tune"].summary


def test_a_run_that_misbehaves_is_recorded_and_the_study_goes_on(monkeypatch):
    faults = ["raises", "exits", "segfaults", "hangs", "chatters", "threads", ""]
    overrides = {
        "settings": {"controller.options.fault": {"values": faults}},
        "conditions": {},
        "samples": 1,
        "timeout_s": 3,
    }
    with family() as ours:
        for name, value in (dict.fromkeys(ONE_THREAD, "8") | ours.mark).items():
            monkeypatch.setenv(name, value)
        hydrail.sweep(write_study(Path(), SWEEP), overrides, out="out", workers=2, allow_code=True)
        wait_until(lambda: not ours.members())
    rows = dict(zip(faults, hydrail.open_run("out").rows.values(), strict=True))
    assert [(rows[x].status, rows[x].cause) for x in ("exits", "segfaults", "hangs")] == [
        ("crashed", "its process ended with status 7"),
        ("crashed", "its process was ended by SIGSEGV"),
        ("hung", "no result after timeout_s = 3 s"),
    ]
    assert (rows["raises"].status, rows["chatters"].status) == ("unfinished", "finished")
    assert "ValueError: =1+1" in rows["raises"].cause
    assert "dial.py, line" in rows["raises"].cause
    assert len(rows["raises"].cause) < 1100
    assert all(f"{name}=1" in rows["threads"].cause.split() for name in ONE_THREAD)
    assert rows[""].status == "finished"


def test_the_run_of_a_killed_worker_is_done_again(unbroken, tmp_path, monkeypatch):
    log, gate = tmp_path / "starts.log", tmp_path / "starts.gate"
    gate.touch()
    monkeypatch.setenv("DIAL_LOG", str(log))
    monkeypatch.setenv("DIAL_FREE_RUNS", "4")
    with ThreadPoolExecutor() as thread:
        running = thread.submit(
            hydrail.sweep, write_study(Path(), SWEEP), workers=2, allow_code=True
        )
        try:
            wait_until(lambda: len(lines_of(log)) >= 6)
            os.kill(int(lines_of(log)[-1]), signal.SIGKILL)
        finally:
            gate.unlink()
    assert timeless(running.result()) == timeless(unbroken["sweep"])
    assert len(lines_of(log)) == 12 + 1


def test_a_worker_that_cannot_start_blames_no_run(command, monkeypatch):
    Path("broken").mkdir()
    Path("broken/pydantic.py").write_text("raise ImportError('half installed')")
    monkeypatch.setenv("PYTHONPATH", "broken", prepend=os.pathsep)
    status, _, errors = command("sweep", write_study(Path(), SWEEP), "--allow-code", "--out", "out")
    assert (status, "could not start: ImportError: half installed" in errors) == (1, True)
    assert journal(Path("out")) == []


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "kill -9"])
@pytest.mark.parametrize(("name", "free"), [("sweep", 5), ("tune", 26)])
def test_a_stopped_study_resumes(name, free, stop, unbroken, command, inline, monkeypatch):
    """Its worker is stuck in a library at the time, where no Python can run."""
    log, gate, out = Path("starts.log"), Path("starts.gate"), Path("out")
    gate.touch()
    monkeypatch.setenv("DIAL_LOG", str(log))
    study = write_study(Path(), STUDIES[name])
    arguments = name, study, "--allow-code", "--out", out, "--workers", 1
    with family() as ours:
        stall = {"DIAL_FREE_RUNS": str(free), "DIAL_HOLDS_GIL": "1"}
        process = ours.start("hydrail", *arguments, env=stall, stderr=subprocess.PIPE, text=True)
        wait_until(lambda: (len(lines_of(log)), len(journal(out))) == (free + 1, free))
        assert "Another run is writing" in command(*arguments)[2]
        os.killpg(process.pid, stop)
        errors = process.communicate(timeout=PATIENCE_S)[1]
        wait_until(lambda: not ours.members())
    if stop == signal.SIGINT:
        assert process.returncode == 130
        assert errors.endswith(f"kept in out: {free}. The same command resumes the study.\n")
    if (name, stop) == ("sweep", signal.SIGINT):
        assert hydrail.open_run(out).table["row"] == list(range(free))

    kept, whole = journal(out), unbroken[name]
    gate.unlink()
    assert command(*arguments)[0] == 0
    assert journal(out)[:free] == kept
    assert len(journal(out)) == len(lines_of(log)) - 1 == whole.summary.runs
    resumed = hydrail.open_run(out)
    assert (timeless(resumed), resumed.summary) == (timeless(whole), whole.summary)
