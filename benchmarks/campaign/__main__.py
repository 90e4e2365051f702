"""Drive every bundled trouble, and compare the controllers."""

from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor

from ..table import RESULTS, publish
from .tables import bundled_table, comparison_table, run_bundled

_COMPARED = ("tees-valley-mild", "tees-valley-hot", "mismatch")


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.campaign", description=__doc__)
    parser.add_argument("--publish", action="store_true", help="rewrite the tables in docs/")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        comparisons = pool.map(comparison_table, _COMPARED)
        runs = run_bundled(pool)
        tables = {"disturbances": bundled_table(runs), "controllers": "\n\n".join(comparisons)}
    for page, text in tables.items():
        print(text, end="\n\n")
        if arguments.publish:
            publish(text, RESULTS / f"{page}.md", "campaign")


if __name__ == "__main__":
    main()
