"""A run as if it had been on a link, or had stated requirements."""

from dataclasses import replace

import numpy as np

from hydrail.scenarios.scenario import Requirements
from hydrail.simulation.records.hil_stats import Injected, LinkSummary, MessageCounts, Spread
from hydrail.simulation.scoring.requirements import judged

AWKWARD = '<b>R&D</b> "$\\frac$" ]]> \x1b\x00 東京'
AS_SHOWN = AWKWARD.replace("\x1b\x00", "\ufffd\ufffd")


def named(run, name: str):
    return replace(run, scenario=run.scenario.model_copy(update={"name": name}))


def scored(run, **scores):
    return replace(run, summary=replace(run.summary, **scores))


def requiring(run, **limits):
    scenario = run.scenario.model_copy(update={"requirements": Requirements(**limits)})
    return replace(run, scenario=scenario, summary=judged(scenario, run.summary))


def linked(run, latency_ms, *, real_time=True, **changes):
    latency_ms, cycles = np.array(latency_ms, dtype=float), len(latency_ms)
    timing = {"time_s": np.arange(cycles) / 10, "latency_ms": latency_ms}
    if real_time:
        timing["jitter_ms"] = np.random.default_rng(1).exponential(0.2, cycles)
    link = LinkSummary(
        transport="udp",
        mode="realtime" if real_time else "lockstep",
        speed=10.0 if real_time else None,
        cycles=cycles,
        missed_deadlines=int(np.isnan(latency_ms).sum()) if real_time else None,
        jitter_ms=Spread.of(timing["jitter_ms"]) if real_time else None,
        latency_ms=Spread.of(latency_ms),
        watchdog_trips=0,
        injected=Injected(),
        plant=MessageCounts(sent=cycles),
        controller=MessageCounts(accepted=cycles),
    )
    return replace(scored(run, link=replace(link, **changes)), timing=timing)
