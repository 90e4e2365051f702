"""Measure the speed of re-planning and of whole journeys against their targets."""

import sys
from argparse import ArgumentParser

from ...cli.process import prepare_process
from ..machine import describe_machine
from ..table import DOCS, against_targets, publish


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.speed", description=__doc__)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="use short-line, to try the benchmark")
    mode.add_argument("--publish", action="store_true", help="rewrite docs/performance.md's tables")
    arguments = parser.parse_args()
    with prepare_process():
        text = measure("short-line", 30) if arguments.quick else measure("tees-valley-hot", 600)
    print(text)
    if arguments.publish:
        publish(text, DOCS / "performance.md", "speed")


def measure(name: str, long_route_s: float) -> str:
    # The numeric libraries read their thread counts on import, so that follows `prepare_process`.
    from ..._api import simulate
    from ...scenarios.loading import load
    from .closed_loop import closed_loop_rows
    from .methods import with_clarabel
    from .processes import help_row, journey_rows, long_route_rows
    from .recording import record_journey
    from .replans import iteration_rows, methods_table, time_rows
    from .replay import replay

    _announce(f"Recording {name} in closed loop")
    run, states = record_journey(load(name))
    _announce(f"Replaying {len(states)} states")
    replayed = replay(run.scenario, states)
    rows = [*time_rows(replayed), *iteration_rows(replayed)]
    _announce("Driving with Clarabel alone")
    rows += closed_loop_rows(run, simulate(with_clarabel(run.scenario)))
    _announce("Timing whole processes")
    rows += [*journey_rows(name), *long_route_rows(name, long_route_s), help_row()]
    machine = describe_machine("numpy", "osqp", "clarabel", "cvxpy", "casadi")
    return "\n\n".join([f"`{name}` on {machine}.", against_targets(rows), methods_table(replayed)])


def _announce(step: str) -> None:
    print(step, file=sys.stderr)


if __name__ == "__main__":
    main()
