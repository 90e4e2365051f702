"""Each figure comes from whole commands, start-up and report included.

A process inherits its parent's peak memory, so this one imports nothing large.
"""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

from ..table import Row
from . import coordinator

_MORE_RUNS = 10
_SHORT_RUNS = Path(__file__).with_name("short-runs.toml")


class Cost(NamedTuple):
    wall_s: float
    summary: dict[str, Any]
    peak_mb: float
    rows_mb: float
    runs: int


def example_row(overrides: Sequence[str]) -> Row:
    cost = _cost("tune", "example", overrides)
    return Row(f"`hydrail tune example`, {cost.runs} runs on two workers", cost.wall_s, "{:.0f} s")


def poor_start_rows(overrides: Sequence[str]) -> Iterator[Row]:
    summary = _cost("tune", "poor-start", overrides).summary
    (change,) = summary["changes"]
    groups = {name: each["group"] for name, each in summary["contenders"].items()}
    broken = {name: sum(x["violations"] for x in each["rates"]) for name, each in groups.items()}
    start, defaults = (
        groups[name]["means"][change["objective"]]["value"] for name in ("start", "defaults")
    )
    days = f"on {groups['tuned']['runs']} unseen days"
    yield Row(f"`poor-start`: hydrogen over the defaults {days}", start / defaults - 1, "{:+.1%}")
    interval = "95% interval {low:+.2f}% to {high:+.2f}%".format(**change["percent"])
    yield Row(f"The same once tuned ({interval})", change["percent"]["value"], "{:+.2f}%")
    yield from (Row(f"Limits broken: {name}", count) for name, count in broken.items())


def scaling_row(runs: int) -> Row:
    one, two = (
        60 * runs / _cost("sweep", "example", [f"samples={runs}", "settings={}"], workers).wall_s
        for workers in (1, 2)
    )
    return Row(f"Runs per minute on two workers over one, for {runs} days", two / one, "{:.2f}×")


def memory_rows(runs: int) -> Iterator[Row]:
    few, many = (
        _cost("sweep", str(_SHORT_RUNS), [f"samples={n}"]) for n in (runs, _MORE_RUNS * runs)
    )
    growth = f"Growth of the coordinator's peak memory, {few.runs:,} to {many.runs:,} short runs"
    yield Row(growth, many.peak_mb - few.peak_mb, "{:.1f} MB")
    yield Row("Size of the added rows", many.rows_mb - few.rows_mb, "{:.1f} MB")


def _cost(command: str, study: str, overrides: Sequence[str], workers: int = 2) -> Cost:
    arguments = [command, study, f"--workers={workers}", *(f"--set={x}" for x in overrides)]
    with TemporaryDirectory() as folder:
        started = perf_counter()
        output = subprocess.check_output(
            [sys.executable, "-m", coordinator.__name__, folder, *arguments]
        )
        wall_s = perf_counter() - started
        summary = json.loads((Path(folder) / "summary.json").read_bytes())
    return Cost(wall_s, summary, **json.loads(output))
