"""Measure the speed of re-planning and of whole journeys."""

import sys
from argparse import ArgumentParser

from ...cli.process import prepare_process
from ..machine import describe_machine
from ..table import RESULTS, exact, publish, repeated


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.speed", description=__doc__)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="use short-line, to try the benchmark")
    mode.add_argument("--publish", action="store_true", help="rewrite the tables in docs/")
    parser.add_argument("--repeats", type=int, default=3, help="how often to take each timing")
    arguments = parser.parse_args()
    with prepare_process():
        case = ("short-line", 30) if arguments.quick else ("tees-valley-hot", 600)
        text = measure(*case, arguments.repeats)
    print(text)
    if arguments.publish:
        publish(text, RESULTS / "speed.md", "speed")


def measure(name: str, long_route_s: float, repeats: int) -> str:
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
    replays = [replay(run.scenario, states) for _ in range(repeats)]
    _announce("Driving with Clarabel alone")
    counts = [*closed_loop_rows(run, simulate(with_clarabel(run.scenario))), help_row()]
    _announce("Timing whole processes")
    times = repeated(
        [*time_rows(each), *journey_rows(name), *long_route_rows(name, long_route_s)]
        for each in replays
    )
    machine = describe_machine("numpy", "osqp", "clarabel", "cvxpy", "casadi")
    tables = times, methods_table(replays[0]), exact([*iteration_rows(replays[0]), *counts])
    return "\n\n".join([f"`{name}` on {machine}.", *tables])


def _announce(step: str) -> None:
    print(step, file=sys.stderr)


if __name__ == "__main__":
    main()
