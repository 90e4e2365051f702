"""Drive seeded lines and trains: undisturbed against the optimum, and in trouble for safety."""

from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from ...scenarios.nominal.controller_settings import BUILT_IN
from ..table import RESULTS, publish
from .tables import economy_table, safety_table
from .verdicts import judge_economy, judge_safety

PUBLISHED_FROM = 10_000
"""Develop on seeds below this."""


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.survey", description=__doc__)
    parser.add_argument("--journeys", type=int, default=200, help="how many undisturbed journeys")
    parser.add_argument("--troubled", type=int, default=0, help="how many with mismatch and events")
    parser.add_argument("--first-seed", type=int, default=PUBLISHED_FROM, help="to develop, use 0")
    parser.add_argument("--controller", choices=BUILT_IN, default="mpc")
    parser.add_argument("--publish", action="store_true", help="rewrite the tables in docs/")
    arguments = parser.parse_args()
    first, kind = arguments.first_seed, arguments.controller
    tables = {}
    with ProcessPoolExecutor() as pool:
        if seeds := range(first, first + arguments.journeys):
            economy = pool.map(partial(judge_economy, controller=kind), seeds)
            tables["economy"] = economy_table(list(economy))
        if seeds := range(first, first + arguments.troubled):
            safety = pool.map(partial(judge_safety, controller=kind), seeds)
            tables["safety"] = safety_table(list(safety))
    for name, table in tables.items():
        print(table, end="\n\n")
        if arguments.publish:
            publish(table, RESULTS / "survey.md", name)


if __name__ == "__main__":
    main()
