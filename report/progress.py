"""A journey's progress on standard error."""

import sys
from collections.abc import Generator, Iterable, Iterator

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from ..plant.records import Sample
from ..scenarios.scenario import Scenario
from ..scenarios.units import KILO
from .wording import clock, shortened

_LOG_LINES = 10


def with_progress(
    samples: Iterable[Sample], scenario: Scenario, *, shown: bool
) -> Generator[Sample, None, None]:
    """Pass the samples on. A terminal gets a bar, and a log gets a line for each tenth."""
    console = Console(stderr=True)
    if not shown:
        yield from samples
    elif console.is_interactive or console.is_jupyter:
        yield from _with_bar(samples, scenario, console)
    else:
        yield from _with_lines(samples, scenario)


def _with_bar(samples: Iterable[Sample], scenario: Scenario, console: Console) -> Iterator[Sample]:
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[state]}", markup=False),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=console, transient=True, refresh_per_second=5) as bar:
        task = bar.add_task(shortened(scenario.name, 24), total=1, state="")
        for sample in samples:
            bar.update(task, completed=_share_done(sample, scenario), state=_state(sample))
            yield sample


def _with_lines(samples: Iterable[Sample], scenario: Scenario) -> Iterator[Sample]:
    told = -1
    for sample in samples:
        if (step := int(_LOG_LINES * _share_done(sample, scenario))) > told:
            print(f"{step / _LOG_LINES:4.0%}  {_state(sample)}", file=sys.stderr)
            told = step
        yield sample


def _share_done(sample: Sample, scenario: Scenario) -> float:
    return (sample.position_m - scenario.initial.position_m) / scenario.distance_m


def _state(sample: Sample) -> str:
    return f"{clock(sample.time_s)} {sample.position_m / KILO:5.1f} km {sample.speed_kmh:3.0f} km/h"
