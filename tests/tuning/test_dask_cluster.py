"""A real Dask scheduler and two workers, on 127.0.0.1 and in a folder of their own."""

import json
import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest
from tuning_rig import (
    PATIENCE_S,
    SWEEP,
    TUNING,
    Family,
    family,
    journal,
    lines_of,
    timeless,
    wait_until,
    write_study,
)

import hydrail
from hydrail.tuning.api import run_sweep
from hydrail.tuning.definition.study import Study

distributed = pytest.importorskip("distributed", reason="needs the extra hydrail[cluster]")

# Dask serves HTTP even with no dashboard, and by default to the whole network.
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@dataclass
class Cluster:
    processes: Family
    scheduler: subprocess.Popen
    address: str
    log: Path


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    contact, log = folder / "scheduler.json", folder / "starts.log"
    with family() as ours:
        arguments = "--port", 0, "--scheduler-file", contact, *LOCAL
        started = [ours.start("dask", "scheduler", *arguments, cwd=folder, **SILENT)]
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        arguments = address, "--nthreads", 1, "--no-nanny", "--local-directory", folder, *LOCAL
        env = {"DIAL_LOG": str(log), "DIAL_FREE_RUNS": "0"}
        for _ in range(2):
            started.append(ours.start("dask", "worker", *arguments, cwd=folder, env=env, **SILENT))
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=PATIENCE_S)
        yield Cluster(ours, started[0], address, log)
    for process in started:
        process.wait()


def test_the_cluster_is_on_this_machine_alone(cluster):
    sockets = [x for process in cluster.processes.members() for x in process.net_connections()]
    assert {end.ip for x in sockets for end in (x.laddr, x.raddr) if end} == {"127.0.0.1"}


def test_workers_with_no_shared_disk_give_the_same_rows(cluster, unbroken):
    overrides = {"controller.options.fails_above": 0.5, "samples": 1}
    local = hydrail.sweep(write_study(Path(), SWEEP), overrides, workers=2, allow_code=True)
    studies = [Study("study.toml", each, allow_code=True) for each in ({}, overrides)]
    for name in "dial.py", "line.toml", "study.toml":
        Path(name).unlink()
    plain, failing = (run_sweep(x, None, None, cluster.address, progress=False) for x in studies)
    assert timeless(plain) == timeless(unbroken["sweep"])
    assert timeless(failing) == timeless(local)
    assert "dial.py, line" in failing.rows[1].cause
    wait_until(lambda: len(cluster.processes.members()) == 3)


def test_a_search_finds_the_same(cluster, unbroken):
    result = hydrail.tune(write_study(Path(), TUNING), scheduler=cluster.address, allow_code=True)
    assert timeless(result) == timeless(unbroken["tune"])
    assert result.summary == unbroken["tune"].summary


@pytest.mark.slow
def test_a_lost_workers_runs_are_done_again_and_a_lost_scheduler_loses_none(cluster, unbroken):
    """Last, since it uses up the cluster."""
    log, gate = cluster.log, cluster.log.with_suffix(".gate")
    study, options = write_study(Path(), SWEEP), {"scheduler": cluster.address, "allow_code": True}

    def stalled(thread, runs, out):
        log.unlink(missing_ok=True)
        gate.touch()
        running = thread.submit(hydrail.sweep, study, out=out, **options)
        wait_until(lambda: len(lines_of(log)) == runs)
        return running

    with ThreadPoolExecutor() as thread:
        try:
            running = stalled(thread, 2, "out")
            runner = psutil.Process(int(lines_of(log)[0]))
            os.kill(runner.ppid(), signal.SIGKILL)
            wait_until(lambda: runner not in cluster.processes.members())
        finally:
            gate.unlink()
        assert timeless(running.result(PATIENCE_S)) == timeless(unbroken["sweep"])
        assert len(lines_of(log)) == 12 + 1

        path = Path("out/runs.jsonl")
        path.write_text("".join(path.read_text().splitlines(keepends=True)[:5]))
        running = stalled(thread, 1, "out")
        cluster.scheduler.kill()
        with pytest.raises(hydrail.HydrailError, match="Check that its scheduler runs"):
            running.result(PATIENCE_S)
    assert len(journal(Path("out"))) == 5
    resumed = hydrail.sweep(study, out="out", workers=1, allow_code=True)
    assert timeless(resumed) == timeless(unbroken["sweep"])


def test_an_empty_address_starts_no_cluster():
    with pytest.raises(hydrail.InputError, match="Cannot reach a Dask scheduler"):
        hydrail.sweep(write_study(Path(), SWEEP), scheduler="", allow_code=True)
