"""Each case runs `hydrail hil loopback` as a user would."""

import json
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import monotonic, sleep

import numpy as np

import hydrail
from hydrail.storage.file_names import TRACE

from ..table import Row
from .sleeper import jitters_ms

_SCENARIO = "tees-valley-hot"
_HYDRAIL = (sys.executable, "-m", "hydrail")


def lockstep_rows(scratch: Path) -> Iterator[Row]:
    direct = hydrail.simulate(_SCENARIO)
    for link in "udp", "can":
        run = _finished(scratch / link, "--link", link)
        apart = run.summary.hydrogen_kg / direct.summary.hydrogen_kg - 1
        pairs = zip(run.calls, direct.calls, strict=True)
        moved_m = max(abs((a.error_m or np.inf) - (b.error_m or 0.0)) for a, b in pairs)
        pace = run.summary.journey_time_s / run.summary.wall_s
        yield Row(
            f"Lockstep on {link.upper()}, against one process",
            "hydrogen within 0.1%; the same stops",
            f"{apart:+.3%}; {len(run.calls)} stops within {moved_m:.2f} m; {pace:.0f}× real time",
            abs(apart) < 1e-3 and moved_m < 0.5,
        )
    summary = _finished(scratch / "lossy", "--set=link.loss=0.1", "--set=link.delay_s=0.2").summary
    yield Row(
        "Lockstep with 10% loss and 200 ms of delay, each way",
        "every stop within 2 m; no overspeed",
        f"{summary.missed_stops} missed, the rest within {summary.max_stop_error_m:.2f} m; "
        f"{summary.max_overspeed_kmh:g} km/h",
        not (summary.missed_stops or summary.max_overspeed_kmh) and summary.max_stop_error_m < 2,
    )
    yield _replay_row("Replay of that run", scratch / "lossy")


def real_time_rows(scratch: Path, span_s: float) -> Iterator[Row]:
    folder = scratch / "realtime"
    with subprocess.Popen(_loopback(folder, "--mode=realtime"), stderr=subprocess.PIPE) as process:
        while process.poll() is None and not (folder / TRACE).exists():
            sleep(0.1)
        until = monotonic() + span_s + 1
        bare_ms = jitters_ms(lambda: monotonic() < until and process.poll() is None)
        process.send_signal(signal.SIGINT)
        process.communicate()
    run = _opened(folder)
    link = run.summary.link
    assert link
    assert link.jitter_ms
    assert link.latency_ms
    on_time = 1 - (link.missed_deadlines or 0) / link.cycles
    yield Row(
        f"Real time at 1× on UDP for {link.cycles / 600:.0f} minutes: cycles on time",
        "99.9%",
        f"{on_time:.2%} of {link.cycles:,}, with {run.summary.replans} re-plans",
        on_time >= 0.999,
    )
    p99_ms, most_ms = np.percentile(bare_ms, (99, 100))
    yield Row(
        "Its jitter, 99th percentile",
        "under 5 ms",
        f"{link.jitter_ms.p99:.2f} ms; at most {link.jitter_ms.max:.1f} ms",
        link.jitter_ms.p99 < 5,
    )
    yield Row("A bare sleep loop beside it", "", f"{p99_ms:.2f} ms; at most {most_ms:.1f} ms")
    latency = link.latency_ms
    yield Row(
        "Its latency, 99th percentile", "", f"{latency.p99:.1f} ms; at most {latency.max:.1f} ms"
    )
    yield _replay_row("Replay of that run", folder)


def _replay_row(measure: str, folder: Path) -> Row:
    printed = subprocess.check_output([*_HYDRAIL, "replay", str(folder), "--json"])
    result = json.loads(printed)
    measured = f"{result['differing']} of {result['commands']:,} commands differ"
    return Row(measure, "no difference", measured, result["identical"])


def _loopback(folder: Path, *flags: str) -> list[str]:
    return [*_HYDRAIL, "hil", "loopback", _SCENARIO, "--quiet", "--out", str(folder), *flags]


def _finished(folder: Path, *flags: str) -> hydrail.Run:
    subprocess.run(_loopback(folder, *flags), check=True, stdout=subprocess.DEVNULL)
    return _opened(folder)


def _opened(folder: Path) -> hydrail.Run:
    run = hydrail.open_run(folder)
    assert isinstance(run, hydrail.Run)
    return run
