"""The scores that a study may use, and the limits that it puts on them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from math import floor, inf, isfinite, log1p

from ...simulation.records.run import Summary
from ..results.records import Row

SCORES = tuple(
    field.name
    for field in fields(Summary)
    if field.type in (float, int, bool | None) and field.name != "format_version"
)


def scores_of(summary: Summary) -> dict[str, float]:
    values = {name: getattr(summary, name) for name in SCORES}
    return {name: float(x) for name, x in values.items() if x is not None and isfinite(x)}


@dataclass(frozen=True, slots=True)
class Limit:
    """With no score, it is the limit that every run should finish."""

    score: str | None = None
    least: float | None = None
    most: float | None = None
    allowed: float = 0.0
    """The share of runs that may break it."""

    @property
    def name(self) -> str:
        if self.score is None:
            return "the journey finishes"
        bounds = {"at least": self.least, "at most": self.most}
        given = (f"{words} {bound:g}" for words, bound in bounds.items() if bound is not None)
        return f"{self.score} {' and '.join(given)}"

    def excesses(self, rows: Sequence[Row]) -> list[float]:
        """For each run that it applies to, how far it is broken; 0 where it is kept."""
        if self.score is None:
            return [float(row.status != "finished") for row in rows]
        least, most = (
            -inf if self.least is None else self.least,
            inf if self.most is None else self.most,
        )
        return [max(least - x, x - most, 0.0) for x in finished_scores(rows, self.score)]

    def breach(self, rows: Sequence[Row], out_of: int) -> float:
        """0 while it can still hold over `out_of` runs. Else it grows with the violations."""
        broken = [excess for excess in self.excesses(rows) if excess]
        if len(broken) <= floor(self.allowed * out_of + 1e-9):
            return 0.0
        return sum(1 + log1p(excess) for excess in broken) / len(rows)


def finished_scores(rows: Sequence[Row], score: str) -> list[float]:
    return [row.scores[score] for row in rows if row.status == "finished" and score in row.scores]
