"""Drive every bundled trouble and many random ones, and compare the controllers."""

from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor

from ..table import DOCS, against_targets, publish
from .tables import bundled_table, comparison_table, random_rows, run_bundled, target_rows
from .verdicts import judge

_COMPARED = ("tees-valley-mild", "tees-valley-hot", "mismatch")


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.campaign", description=__doc__)
    parser.add_argument("--seeds", type=int, default=200, help="how many random journeys")
    parser.add_argument("--publish", action="store_true", help="rewrite the tables in docs/")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        comparisons = pool.map(comparison_table, _COMPARED)
        runs = run_bundled(pool)
        verdicts = list(pool.map(judge, range(arguments.seeds)))
        tables = {
            "disturbances": "\n\n".join(
                [against_targets([*target_rows(runs), *random_rows(verdicts)]), bundled_table(runs)]
            ),
            "comparing": "\n\n".join(comparisons),
        }
    for page, text in tables.items():
        print(text, end="\n\n")
        if arguments.publish:
            publish(text, DOCS / f"{page}.md", "campaign")


if __name__ == "__main__":
    main()
