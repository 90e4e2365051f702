"""Plant and controller as two real processes."""

import json
import signal
import sys

import numpy as np
import pytest
from hil_rig import both_ends, ended, finished, started, wait_for_row, write_line

import hydrail
from hydrail.cli import main
from hydrail.hil.replay import exchanges

FAULTS = ["--set=link.loss=0.1", "--set=link.delay_s=0.2"]


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    return write_line(tmp_path_factory.mktemp("line"))


def replayed(capsys, folder, *flags):
    status = main(["replay", str(folder), "--json", "--require-same", *flags])
    return status, json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("link", ["udp", "can"])
def test_lockstep_matches_the_run_in_one_process_and_replays(link, line, tmp_path, capsys):
    finished("hil", "loopback", line, "--link", link, "--out", tmp_path)
    linked, direct = hydrail.open_run(tmp_path), hydrail.simulate(line)
    assert linked.summary.hydrogen_kg == pytest.approx(direct.summary.hydrogen_kg, rel=1e-3)
    for ours, theirs in zip(linked.calls, direct.calls, strict=True):
        assert ours.arrival_s == pytest.approx(theirs.arrival_s, abs=0.05)
        assert ours.error_m == pytest.approx(theirs.error_m, abs=0.02)
    counts = linked.summary.link
    assert counts.plant.accepted == counts.controller.accepted == counts.cycles
    assert linked.summary.replans == direct.summary.replans

    status, same = replayed(capsys, tmp_path)
    assert (status, same["identical"], same["commands"]) == (0, True, counts.cycles)
    status, changed = replayed(capsys, tmp_path, "--set=controller.speed_gain_per_s=0.5")
    first = changed["first_difference"]
    assert (status, changed["identical"]) == (3, False)
    assert first["recorded"] != first["replayed"]


@pytest.mark.slow
def test_a_lossy_slow_link_still_stops_well_and_one_seed_gives_one_trace(line, tmp_path, capsys):
    faults = [
        *FAULTS,
        *(f"--set=link.{x}=0.03" for x in ("duplication", "reordering", "corruption")),
    ]
    for name in "ab":
        finished("hil", "loopback", line, *faults, "--out", tmp_path / name)
    summary = hydrail.open_run(tmp_path / "a").summary
    assert (summary.missed_stops, summary.max_overspeed_kmh) == (0, 0)
    assert summary.max_stop_error_m < 2
    for counts in summary.link.plant, summary.link.controller:
        assert min(counts.corrupt, counts.repeated, counts.reordered) > 0
    assert (tmp_path / "a/trace.csv").read_text() == (tmp_path / "b/trace.csv").read_text()
    assert replayed(capsys, tmp_path / "a")[0] == 0


@pytest.mark.slow
def test_a_killed_controller_is_braked_for_and_its_successor_finishes(line, tmp_path, capsys):
    near, far = both_ends()
    pace = ["--mode", "realtime", "--speed", 5]
    with (
        started("hil", "controller", line, *far) as first,  # before the plant, on purpose
        started("hil", "plant", line, *near, *pace, "--out", tmp_path) as plant,
    ):
        wait_for_row(tmp_path, lambda row: row["position_m"] > 200 and row["speed_kmh"] > 33)
        first.kill()
        assert ended(first)[0] == -signal.SIGKILL
        wait_for_row(tmp_path, lambda row: row["speed_kmh"] == 0)
        finished("hil", "controller", line, *far)
        assert ended(plant)[0] == 0

    run, recorded = hydrail.open_run(tmp_path), list(exchanges(tmp_path / "traffic.pcap"))
    restart = next(i for i, x in enumerate(recorded) if i and x.command["first"])
    last_s = recorded[restart - 1].command["cycle"] / 10
    braked_s = [i.time_s for i in run.interventions if i.cause == "commands stopped"]
    # A trip that a stalled machine caused just before the kill would count as the same episode.
    assert any(-5 < time_s - last_s <= 1 for time_s in braked_s)
    after = {name: np.interp(last_s + 4, run.trace["time_s"], x) for name, x in run.trace.items()}
    assert after["brake_force_kn"] > 170
    assert after["motor_force_kn"] == pytest.approx(0, abs=0.1)
    assert (run.summary.completed, run.summary.missed_stops) == (True, 0)
    status, result = replayed(capsys, tmp_path)
    assert (status, result["restarts"]) == (0, 1)


def test_both_sides_refuse_another_scenario_and_write_nothing(line, tmp_path):
    near, far = both_ends()
    with (
        started("hil", "plant", line, *near, "--out", tmp_path / "plant") as plant,
        started("hil", "controller", "short-line", *far, "--out", tmp_path / "unit") as unit,
    ):
        for status, errors in ended(plant), ended(unit):
            assert status == 2
            assert "has another scenario" in errors
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_loopback_leaves_no_process_behind_and_keeps_its_run(ending, line, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    folder = tmp_path / "run"
    with started("hil", "loopback", line, "--mode=realtime", "--out", folder) as loopback:
        wait_for_row(folder, lambda row: row["time_s"] >= 2)
        loopback.send_signal(ending)
        status, errors = ended(loopback)
    assert "Traceback" not in errors
    run = hydrail.open_run(folder)
    assert not run.summary.completed
    if ending == signal.SIGINT:
        assert (status, list(scratch.iterdir())) == (130, [])
        assert run.summary.replans > 0


def test_a_plant_with_no_controller_gives_up_and_says_what_to_check(line, tmp_path, capsys):
    arguments = [str(line), *both_ends()[0], "--timeout=0.2", "--out", str(tmp_path / "run")]
    assert main(["hil", "plant", *arguments]) == 1
    assert "nothing came from the controller" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--speed=2"], "--speed needs --mode realtime"),
        (["--can-channel=can0"], "needs --link can"),
        (["--link=can"], "--can-channel"),
        (["--link=can", "--can-interface=none-such", "--can-channel=0"], "Cannot open"),
    ],
)
def test_flags_that_cannot_work_are_refused(flags, message, line, capsys):
    assert main(["hil", "plant", str(line), *flags]) == 2
    assert message in capsys.readouterr().err


def test_can_without_its_libraries_names_the_extra(line, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "can", None)
    monkeypatch.delitem(sys.modules, "hydrail.hil.transport.can", raising=False)
    assert main(["hil", "loopback", str(line), "--link=can"]) == 2
    assert "hydrail[hil]" in capsys.readouterr().err


def test_replay_says_how_to_get_a_recording(tmp_path, capsys):
    assert main(["replay", str(tmp_path)]) == 2
    assert "hydrail hil loopback" in capsys.readouterr().err
