"""Measure sweeps and searches against their targets."""

import sys
from argparse import ArgumentParser
from collections.abc import Callable

from ..machine import describe_machine
from ..table import DOCS, Row, against_targets, publish
from .measures import example_row, memory_row, poor_start_row, scaling_row

_QUICK_SEARCH = ("samples=2", "search.trials=3", "search.unseen_samples=2")


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.studies", description=__doc__)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="use a few runs, to try the benchmark")
    mode.add_argument("--publish", action="store_true", help="rewrite docs/tuning.md's table")
    arguments = parser.parse_args()
    text = measure(arguments.quick)
    print(text)
    if arguments.publish:
        publish(text, DOCS / "tuning.md", "studies")


def measure(quick: bool) -> str:
    search = _QUICK_SEARCH if quick else ()
    steps: dict[str, Callable[[], Row]] = {
        "Tuning the example": lambda: example_row(search),
        "Tuning from poor settings": lambda: poor_start_row(search),
        "Sweeping on one worker, and on two": lambda: scaling_row(4 if quick else 120),
        "Sweeping short runs": lambda: memory_row(20 if quick else 1000),
    }
    rows = []
    for step, row in steps.items():
        print(step, file=sys.stderr)
        rows.append(row())
    return f"On {describe_machine('numpy', 'osqp', 'optuna')}.\n\n{against_targets(rows)}"


if __name__ == "__main__":
    main()
