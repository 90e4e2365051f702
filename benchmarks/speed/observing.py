"""What it costs to record a journey's signals, to view them, and to copy the journey."""

import copy
import pickle
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from functools import partial
from tempfile import TemporaryDirectory
from time import perf_counter

from ...cli.process import prepare_process
from ..machine import describe_machine
from ..table import RESULTS, Row, publish, repeated

_SCENARIO = "tees-valley-hot"
_TURN_CYCLES = 500


def main() -> None:
    parser = ArgumentParser(
        prog="python -m hydrail.benchmarks.speed.observing", description=__doc__
    )
    parser.add_argument("--publish", action="store_true", help="rewrite the table in docs/")
    parser.add_argument("--repeats", type=int, default=3, help="how often to take each timing")
    arguments = parser.parse_args()
    with prepare_process():
        table = repeated(_rows() for _ in range(arguments.repeats))
    print(text := f"`{_SCENARIO}` on {describe_machine('plotly')}.\n\n{table}")
    if arguments.publish:
        publish(text, RESULTS / "speed.md", "observing")


def _rows() -> Iterator[Row]:
    """The two journeys take turns, so that drift in the machine's speed hits both alike."""
    import hydrail

    scenarios = (hydrail.load(_SCENARIO, {"output.signals": on}) for on in (True, False))
    pairs = [(x, hydrail.Mpc(x.briefing)) for x in map(hydrail.Simulation, scenarios)]
    driving_s = [0.0, 0.0]
    copies_s: list[float] = []
    order = [0, 1]
    while not pairs[0][0].finished:
        order.reverse()  # the second finds the solver's workspaces ready
        for index in order:
            simulation, mpc = pairs[index]
            started = perf_counter()
            for _ in range(_TURN_CYCLES):
                if not simulation.finished:
                    simulation.step(mpc.step(simulation.measurement))
            driving_s[index] += perf_counter() - started
        if pairs[0][0].state.position_m > pairs[0][0].scenario.distance_m / 2 and not copies_s:
            copies_s = [_timed(lambda: copy.deepcopy(pairs[0]))]
            copies_s += [_timed(lambda: pickle.loads(pickle.dumps(pairs[0]))), driving_s[0]]
    runs = [simulation.result() for simulation, _ in pairs]
    with TemporaryDirectory() as folder:
        runs[1].save(f"{folder}/run-up")
        saving_s = [_timed(partial(run.save, f"{folder}/{n}")) for n, run in enumerate(runs)]
    yield Row("Recording: time added to the journey", driving_s[0] / driving_s[1] - 1, "{:.1%}")
    added = (driving_s[0] + saving_s[0]) / (driving_s[1] + saving_s[1]) - 1
    yield Row("The same with the folder and its report", added, "{:.1%}")
    yield Row("Size of `view.html`", len(runs[0].view().html.encode()) / 1e6, "{:.1f} MB")
    for name, cost_s in zip(("A deep copy", "Pickling and loading"), copies_s, strict=False):
        yield Row(f"{name} half-way, over the time to get there", cost_s / copies_s[-1], "{:.1%}")


def _timed(work: Callable[[], object]) -> float:
    started = perf_counter()
    work()
    return perf_counter() - started


if __name__ == "__main__":
    main()
