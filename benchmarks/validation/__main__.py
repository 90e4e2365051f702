"""Set our figures beside outside results and closed forms."""

from argparse import ArgumentParser
from pathlib import Path

from ..table import RESULTS, markdown, publish
from . import circuit, closed_forms, optima
from .figure import Figure
from .running_times import PUBLISHED_S, running_time


def main() -> None:
    parser = ArgumentParser(prog="python -m hydrail.benchmarks.validation", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds ttobench/ and railtoolkit/")
    parser.add_argument("--publish", action="store_true", help="rewrite the table in docs/")
    arguments = parser.parse_args()
    data = arguments.data.resolve()
    figures = [
        optima.gpops(),
        *(running_time(data, path) for path in PUBLISHED_S),
        *circuit.figures(),
        closed_forms.coasting(),
        closed_forms.braking(),
        closed_forms.thermal_decay(),
    ]
    header = ("Case", "Reference", "hydrail", "Difference")
    for name, rows in ("validation", figures), ("regression", [optima.fribourg_bern(data)]):
        print(text := markdown(header, map(_row, rows)), end="\n\n")
        if arguments.publish:
            publish(text, RESULTS / "validation.md", name)


def _row(figure: Figure) -> tuple[str, ...]:
    return (
        figure.name,
        f"{figure.outside:.5g} {figure.unit}",
        f"{figure.ours:.5g} {figure.unit}",
        f"{figure.difference:+.3%}" if abs(figure.difference) >= 1e-5 else "under 0.001%",
    )


if __name__ == "__main__":
    main()
