"""A study's progress and time left, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from ..wording import clock, shortened

_LOG_PERIOD_S = 10.0


@contextmanager
def study_progress(name: str, *, shown: bool) -> Iterator[Callable[[int, int, int, str], None]]:
    """Call it with the runs done, how many of those were resumed, their total, and a note."""
    console, started, due = Console(stderr=True), monotonic(), 0.0
    live = shown and (console.is_interactive or console.is_jupyter)
    name_column, state_column = (
        TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[state]}")
    )

    def update(done: int, resumed: int, total: int, note: str) -> None:
        nonlocal due
        parts = [f"{done:,} of {total:,} runs", note]
        if fresh := done - resumed:
            parts.append(f"about {clock((monotonic() - started) * (total - done) / fresh)} left")
        state = ", ".join(filter(None, parts))
        bar.update(task, completed=done, total=total, state=state)
        if shown and not live and monotonic() >= due:
            due = monotonic() + _LOG_PERIOD_S
            print(state, file=sys.stderr)

    columns = name_column, BarColumn(), state_column
    with Progress(*columns, console=console, transient=True, disable=not live) as bar:
        task = bar.add_task(shortened(name, 24), total=None, state="")
        yield update
