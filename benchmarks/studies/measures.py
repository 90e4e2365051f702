"""Each figure comes from whole commands, start-up and report included.

A process inherits its parent's peak memory, so this one imports nothing large.
"""

import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, NamedTuple

from ..table import Row
from . import coordinator

_EXAMPLE_S = 180
_SPEED_UP = 1.8
_MORE_RUNS = 10
# Each row is in a few lists and dictionaries too, and the allocator rounds its size up.
_OVER_THE_ROWS = 1.25
_SHORT_RUNS = Path(__file__).with_name("short-runs.toml")


class Cost(NamedTuple):
    wall_s: float
    summary: dict[str, Any]
    peak_mb: float
    rows_mb: float
    runs: int


def example_row(overrides: Sequence[str]) -> Row:
    cost = _cost("tune", "example", overrides)
    measured = f"{cost.wall_s:.0f} s for {cost.runs} runs"
    target = f"under {_EXAMPLE_S} s on two workers"
    return Row("`hydrail tune example`", target, measured, cost.wall_s < _EXAMPLE_S)


def poor_start_row(overrides: Sequence[str]) -> Row:
    summary = _cost("tune", "poor-start", overrides).summary
    (change,) = summary["changes"]
    groups = {name: each["group"] for name, each in summary["contenders"].items()}
    broken = {name: sum(x["violations"] for x in each["rates"]) for name, each in groups.items()}
    start, defaults = (
        groups[name]["means"][change["objective"]]["value"] for name in ("start", "defaults")
    )
    return Row(
        f"`hydrail tune poor-start`, against the defaults on {groups['tuned']['runs']} unseen days",
        "at least as good",
        "hydrogen {value:+.2f}% (95% interval {low:+.2f}% to {high:+.2f}%), ".format(
            **change["percent"]
        )
        + f"from {start / defaults - 1:+.1%} at the start; limits broken {broken['tuned']} times "
        f"against {broken['defaults']}, and {broken['start']} at the start",
        change["difference"]["value"] <= 0 and broken["tuned"] <= broken["defaults"],
    )


def scaling_row(runs: int) -> Row:
    one, two = (
        60 * runs / _cost("sweep", "example", [f"samples={runs}", "settings={}"], workers).wall_s
        for workers in (1, 2)
    )
    return Row(
        f"Two workers against one, for {runs} of the example's days",
        f"{_SPEED_UP}× the runs per minute",
        f"{two / one:.2f}× ({two:.0f} against {one:.0f})",
        two / one >= _SPEED_UP,
    )


def memory_row(runs: int) -> Row:
    few, many = (
        _cost("sweep", str(_SHORT_RUNS), [f"samples={n}"]) for n in (runs, _MORE_RUNS * runs)
    )
    growth_mb, rows_mb = many.peak_mb - few.peak_mb, many.rows_mb - few.rows_mb
    return Row(
        f"The coordinator's peak memory, {many.runs:,} short runs against {few.runs:,}",
        f"grows by the result rows only, within {_OVER_THE_ROWS - 1:.0%}",
        f"{growth_mb:+.1f} MB ({many.peak_mb:.0f} against {few.peak_mb:.0f} MB); "
        f"the added rows take {rows_mb:.1f} MB",
        growth_mb <= _OVER_THE_ROWS * rows_mb,
    )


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
