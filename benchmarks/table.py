"""The Markdown table that every benchmark prints, and its place in a page of the docs."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).parents[1] / "docs"


class Row(NamedTuple):
    measure: str
    target: str
    measured: str
    met: bool | None = None
    """None for a figure that has no target."""


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(cells)} |" for cells in (header, *rows))
    return "\n".join([head, "|---" * len(header) + "|", *body])


def against_targets(rows: Iterable[Row]) -> str:
    verdicts = {True: "yes", False: "**no**", None: ""}
    return markdown(
        ("Measure", "Target", "Measured", "Met"),
        ((row.measure, row.target, row.measured, verdicts[row.met]) for row in rows),
    )


def publish(text: str, page: Path, name: str) -> None:
    """Replace what lies between `<!-- begin NAME -->` and `<!-- end NAME -->`."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise ValueError(f"{page} needs the line {begin}, and later the line {end}")
    page.write_text(f"{before}{begin}\n{text}\n{end}{after}", encoding="utf-8")
