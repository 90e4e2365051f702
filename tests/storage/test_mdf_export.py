"""A trace exported as MDF 4 reads back as it was, and replaces nothing of the user's."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from asammdf import MDF, Signal
from evidence_rig import AS_SHOWN, AWKWARD, linked, named, scored

from hydrail.cli import main
from hydrail.storage.export.mdf import write_mdf
from hydrail.storage.folders import claim
from hydrail.storage.run_folder import write

UNITS = {"m": "m", "kmh": "km/h", "kn": "kN", "kw": "kW", "c": "°C", "kg": "kg", "soc": "-"}


def groups_of(mdf: MDF) -> list[str]:
    return [group.channel_group.acq_name for group in mdf.groups]


@pytest.mark.parametrize(("fixture", "group"), [("short_run", "train"), ("short_plan", "plan")])
def test_every_column_comes_back_with_its_unit_and_a_comment(fixture, group, request, tmp_path):
    record = request.getfixturevalue(fixture)
    write(record, tmp_path)
    assert main(["export", str(tmp_path)]) == 0
    with MDF(tmp_path / "trace.mf4") as mdf:
        assert groups_of(mdf)[0] == group
        assert [channel.name for channel in mdf.groups[0].channels] == list(record.trace)
        for name in list(record.trace)[1:]:
            signal = mdf.get(name)
            np.testing.assert_allclose(signal.samples, record.trace[name], rtol=1e-9)
            np.testing.assert_allclose(signal.timestamps, record.trace["time_s"], rtol=1e-9)
            assert signal.unit == UNITS[name.split("_")[-1]]
            assert signal.comment


def test_the_controllers_signals_and_its_replans_are_groups_too(short_run, tmp_path):
    write_mdf(short_run, tmp_path / "x.mf4")
    with MDF(tmp_path / "x.mf4") as mdf:
        assert groups_of(mdf) == ["train", "controller", "replans"]
        for name in list(short_run.signals)[1:]:
            signal, column = mdf.get(name, raw=True), short_run.signals[name]
            np.testing.assert_array_equal(signal.samples, column[~np.isnan(column)])
            assert signal.unit == UNITS.get(name.split("_")[-1], "-")
            assert signal.comment
        assert mdf.get("motor_set_by").samples[30] == b"plan"
        prices = [each.trace["time_price_g_per_s"][0] for each in short_run.predictions]
        assert list(mdf.get("time_price_g_per_s").samples) == prices
        assert mdf.get("binds_timetable").samples.all()


def test_the_link_is_a_group_in_which_no_answer_is_invalid(short_run, tmp_path):
    run = linked(short_run, [1.5, math.nan, 2.5])
    write_mdf(run, tmp_path / "x.mf4")
    with MDF(tmp_path / "x.mf4") as mdf:
        assert groups_of(mdf)[::3] == ["train", "link"]
        assert [group.channels[0].name for group in mdf.groups[::3]] == ["time_s", "link_time_s"]
        latency = mdf.get("latency_ms", ignore_invalidation_bits=True)
        assert list(latency.invalidation_bits) == [False, True, False]
        assert list(latency.timestamps) == [0, 0.1, 0.2]
        assert (list(latency.samples[::2]), latency.unit) == ([1.5, 2.5], "ms")
        assert list(mdf.get("jitter_ms").samples) == list(run.timing["jitter_ms"])


def test_a_run_that_ended_at_once_says_so_and_keeps_its_name_as_text(short_run, tmp_path):
    run = linked(named(scored(short_run, completed=False, failure=AWKWARD), AWKWARD), [])
    write_mdf(replace(run, trace={name: np.empty(0) for name in run.trace}), tmp_path / "x.mf4")
    with MDF(tmp_path / "x.mf4") as mdf:
        assert mdf.header.subject == AS_SHOWN
        assert f"not completed: {AS_SHOWN}" in mdf.header.description
        assert len(mdf.get("speed_kmh")) == 0


def test_an_export_replaces_an_earlier_one_and_moves_aside_with_its_run(short_folder, capsys):
    assert [main(["export", str(short_folder)]) for _ in range(2)] == [0, 0]
    assert "Replaced" in capsys.readouterr().out
    with claim(short_folder):
        assert [path.name for path in short_folder.iterdir()] == ["earlier-1"]


def a_measurement(path, run):
    with MDF(version="4.10") as mdf:
        mdf.append([Signal([1.0], [0.0], name="bench")])
        mdf.save(path)


def an_export_added_to(path, run):
    write_mdf(run, original := path.with_name("original.mf4"))
    with MDF(original) as mdf:
        mdf.append([Signal([1.0], [0.0], name="bench")])
        mdf.save(path)


@pytest.mark.parametrize("make", [a_measurement, an_export_added_to, lambda path, _: path.touch()])
def test_a_file_of_the_users_is_never_replaced(make, short_run, short_folder, capsys):
    make(path := short_folder / "trace.mf4", short_run)
    before = path.read_bytes()
    assert main(["export", str(short_folder)]) == 2
    assert f"{path} is in the way" in capsys.readouterr().err
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("out", "cause"), [("timing.csv", "ends in .mf4"), ("trace.csv/x.mf4", "Cannot write")]
)
def test_a_bad_name_is_refused_and_nothing_is_written(out, cause, short_folder, capsys):
    before = set(short_folder.iterdir())
    assert main(["export", str(short_folder), "--out", str(short_folder / out)]) == 2
    assert cause in capsys.readouterr().err
    assert set(short_folder.iterdir()) == before


def test_without_asammdf_the_error_names_the_extra(short_folder, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "asammdf", None)
    monkeypatch.delitem(sys.modules, "hydrail.storage.export.mdf")
    assert main(["export", str(short_folder)]) == 2
    assert "hydrail[hil], and asammdf is missing" in capsys.readouterr().err
