"""Measure plant and controller as two processes, in lockstep and in real time."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from ..machine import describe_machine
from ..table import DOCS, against_targets, publish
from .cases import lockstep_rows, real_time_rows


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.hil", description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="how long to run in real time")
    parser.add_argument("--publish", action="store_true", help="rewrite the table in docs/")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        rows = [
            *lockstep_rows(Path(scratch)),
            *real_time_rows(Path(scratch), 60 * arguments.minutes),
        ]
    print(text := f"{against_targets(rows)}\n\nMeasured on {describe_machine('python-can')}.")
    if arguments.publish:
        publish(text, DOCS / "hil.md", "hil")


if __name__ == "__main__":
    main()
