"""Measure plant and controller as two processes, in lockstep and in real time."""

from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from ..machine import describe_machine
from ..table import RESULTS, exact, publish, repeated
from .cases import lockstep_rows, real_time_rows


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.hil", description=__doc__)
    parser.add_argument("--minutes", type=float, default=3, help="how long to run in real time")
    parser.add_argument("--publish", action="store_true", help="rewrite the table in docs/")
    parser.add_argument("--repeats", type=int, default=3, help="how often to take each timing")
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        span_s, folders = 60 * arguments.minutes, range(arguments.repeats)
        lockstep = exact(lockstep_rows(Path(scratch)))
        real_time = repeated(real_time_rows(Path(scratch, str(n)), span_s) for n in folders)
    print(text := f"On {describe_machine('python-can')}.\n\n{lockstep}\n\n{real_time}")
    if arguments.publish:
        publish(text, RESULTS / "hil.md", "hil")


if __name__ == "__main__":
    main()
