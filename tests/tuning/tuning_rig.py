"""Small studies of a 40 m line, and the processes that run them."""

import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

import psutil

from hydrail.tuning.execution.job import outcome_of

LINE = """
name = "One hop"

[train]
motor.efficiency = 0.9

[route]
speed_limit_kmh = 40
points = [
    { position_m = 0, height_m = 0, station = "A" },
    { position_m = 40, height_m = 0, station = "B" },
]

[timetable]
journey_time_s = 25

[controller]
kind = "dial.py:Dial"
options.x = 0.9
"""
SWEEP = """
scenarios = ["line.toml"]
samples = 3

[conditions]
weather.ambient_c = { values = [10, 30] }
plant.mass_factor = { uniform = [0.95, 1.05] }

[settings]
controller.options.x = { values = [0.3, 0.9] }
"""
TUNING = """
scenarios = ["line.toml"]
samples = 4

[conditions]
plant.mass_factor = { uniform = [0.95, 1.05] }

[settings]
controller.options.x = { uniform = [0, 1] }

[search]
trials = 9
unseen_samples = 4
"""
PATIENCE_S = 180
_TIMINGS = ("wall_s", "replan_ms_median", "replan_ms_p99")


def write_study(folder, text):
    folder.mkdir(exist_ok=True)
    shutil.copy(Path(__file__).with_name("dial.py"), folder)
    (folder / "line.toml").write_text(LINE)
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def timeless(result):
    return {name: column for name, column in result.table.items() if name not in _TIMINGS}


def journal(folder):
    return [json.loads(line) for line in lines_of(folder / "runs.jsonl")]


def lines_of(path):
    return path.read_text().split("\n")[:-1] if path.exists() else []


class InlinePool:
    """Real runs, without the second that a process takes to start."""

    def capacity(self):
        return 1

    def submit(self, job):
        future = Future()
        future.set_result(outcome_of(job))
        return future

    def outcome(self, future):
        return future.result()

    def close(self):
        pass


class Family:
    """Processes and their descendants, known by a mark in their environment."""

    def __init__(self):
        self.mark = {"HYDRAIL_TEST_FAMILY": uuid4().hex}

    def start(self, module, *arguments, env=None, **options):
        command = [sys.executable, "-m", module, *map(str, arguments)]
        environment = os.environ | self.mark | (env or {})
        return subprocess.Popen(command, env=environment, start_new_session=True, **options)

    def members(self):
        return [
            process
            for process in psutil.process_iter(["environ"])
            if self.mark.items() <= (process.info["environ"] or {}).items()
            and process.pid != os.getpid()
        ]


@contextmanager
def family():
    ours = Family()
    try:
        yield ours
    finally:
        for process in ours.members():
            with suppress(psutil.NoSuchProcess):
                process.kill()


def wait_until(condition):
    until = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < until, "it did not come about"
        time.sleep(0.02)
    return result
