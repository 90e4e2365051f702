"""Each figure comes from a process of its own."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from ..speed import meter
from ..speed.processes import Cost
from ..table import Row, markdown
from .lines import Line

_CAP_GB = 4
# The verdict is in the output, so a refusal's exit status is dropped.
_CAPPED = (
    "import resource, sys; from hydrail.cli import main; "
    f"resource.setrlimit(resource.RLIMIT_AS, ({_CAP_GB} * 10**9,) * 2); main(sys.argv[1:])"
)
_WALL_PER_SIMULATED_S = (
    "import hydrail, sys, time; scenario = hydrail.load(sys.argv[1], {'output.signals': False}); "
    "simulate, started = hydrail.simulate, time.perf_counter(); run = simulate(scenario); "
    "print((time.perf_counter() - started) / run.summary.journey_time_s)"
)
_VERDICTS = {True: "can be kept", False: "cannot be kept", None: "none"}


def growth_rows(short: Line, long: Line, folder: Path) -> Iterator[Row]:
    files, over = [line.write(folder) for line in (short, long)], f"{long} over {short}"
    for verb, flags in ("check", ("--out", folder / "check")), ("plan", ()):
        small, large = (_metered("-m", "hydrail", verb, file, *flags) for file in files)
        yield Row(f"`hydrail {verb}`, {over}: time", large.wall_s / small.wall_s, "{:.1f}×")
        yield Row("The same: peak memory", large.peak_mb / small.peak_mb, "{:.1f}×")
        yield Row(f"Its time on {long}", large.wall_s, "{:.0f} s")
        yield Row(f"Its peak memory on {long}", large.peak_mb, "{:,.0f} MB")
    brief, lasting = (float(_metered("-c", _WALL_PER_SIMULATED_S, file).output) for file in files)
    yield Row(f"A journey, {over}: time per simulated second", lasting / brief, "{:.2f}×")


def limit_table(line: Line, folder: Path) -> str:
    flags = "--json", "--out", folder / "check"
    cost = _metered("-c", _CAPPED, "check", line.write(folder), *flags)
    check = json.loads(cost.output)
    size = f"{line}, {line.stations:,} stations and {line.points:,} points"
    return markdown(
        (f"`hydrail check` on {size}, under {_CAP_GB} GB", "One run"),
        [
            ("Verdict on the timetable", _VERDICTS[check["feasible"]]),
            ("Intervals over those of the fine grid", f"{check['grid_coarseness']:.1f}×"),
            ("Time", f"{cost.wall_s:.0f} s"),
            ("Peak memory", f"{cost.peak_mb:,.0f} MB"),
        ],
    )


def _metered(*arguments: str | Path) -> Cost:
    command = [sys.executable, "-m", meter.__name__, *map(str, arguments)]
    return Cost(**json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))
