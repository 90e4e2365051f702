"""Writing a run harms nothing that is already there."""

from pathlib import Path

import pytest

import hydrail
from hydrail.simulation.closed_loop import ClosedLoop
from hydrail.storage.folders import claim, new_folder


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_new_folders_are_distinct_and_stay_under_their_parent(tmp_path):
    folders = {new_folder("../../Hot: day/night", tmp_path) for _ in range(3)}
    assert len(folders) == 3
    assert all(f.parent == tmp_path and f.name.startswith("hot-day-night-") for f in folders)


def test_an_earlier_run_moves_aside_whole_and_other_files_stay(short_folder, short_plan, caplog):
    earlier = contents(short_folder)
    (short_folder / "notes.txt").write_text("mine")
    short_plan.save(short_folder)
    assert contents(short_folder / "earlier-1") == earlier
    assert (short_folder / "notes.txt").read_text() == "mine"
    assert hydrail.open_run(short_folder).summary == short_plan.summary
    assert "earlier-1" in caplog.text

    with claim(short_folder):
        assert contents(short_folder / "earlier-1") == earlier
        assert hydrail.open_run(short_folder / "earlier-2").summary == short_plan.summary


@pytest.mark.parametrize("name", ["scenario.toml", "summary.json", "details.json"])
def test_a_users_file_under_one_of_our_names_is_left_alone(short_run, tmp_path, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(hydrail.InputError, match=f"{name} is in the way"):
        short_run.save(tmp_path)
    assert contents(tmp_path) == {name: b"{}"}


def test_two_runs_cannot_write_to_one_folder_at_once(short_run, tmp_path):
    with claim(tmp_path), pytest.raises(hydrail.InputError, match="Another run"):
        short_run.save(tmp_path)


def test_an_impossible_timetable_leaves_the_earlier_run_in_place(short_folder):
    before = contents(short_folder)
    scenario = hydrail.load("short-line", {"timetable.journey_time_s": 100})
    with pytest.raises(hydrail.ImpossibleTimetableError):
        hydrail.simulate(scenario, out=short_folder)
    assert contents(short_folder) == before


def test_an_unwritable_folder_is_refused_before_the_train_moves(tmp_path, monkeypatch):
    def run(_loop):
        yield pytest.fail("the simulation started")

    monkeypatch.setattr(ClosedLoop, "run", run)
    (tmp_path / "file").touch()
    with pytest.raises(hydrail.InputError, match="is a file"):
        hydrail.simulate("short-line", out=tmp_path / "file" / "run")


def test_a_crash_in_the_loop_keeps_the_run_so_far_with_its_cause(tmp_path, monkeypatch):
    whole = ClosedLoop.run

    def run(loop):
        for sample in whole(loop):
            yield sample
            if sample.time_s >= 3:
                raise ZeroDivisionError("in a controller")

    monkeypatch.setattr(ClosedLoop, "run", run)
    with pytest.raises(ZeroDivisionError):
        hydrail.simulate("short-line", out=tmp_path)
    kept = hydrail.open_run(tmp_path)
    assert kept.summary.failure == "ZeroDivisionError: in a controller"
    assert kept.trace["time_s"][-1] == pytest.approx(3)
