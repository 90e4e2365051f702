"""What a study's rows say that its summary does not."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from math import inf
from statistics import fmean

from ..results.records import Direction, Mean, Rate, Row
from ..statistics import mean_of

SIGNS: dict[Direction, int] = {"min": 1, "max": -1}
"""An objective times its sign is a cost."""


def has_score(row: Row, score: str) -> bool:
    """An unfinished journey's scores are of a part of the line, and so do not count."""
    return row.status == "finished" and score in row.scores


def scored(rows: Iterable[Row], score: str) -> list[Row]:
    return [row for row in rows if has_score(row, score)]


def excess(row: Row, limit: Rate) -> float:
    """How far the run breaks the limit; 0 if it does not."""
    if limit.score is None:
        return float(row.status != "finished")
    if not has_score(row, limit.score):
        return 0.0
    value = row.scores[limit.score]
    under = -inf if limit.least is None else limit.least - value
    over = -inf if limit.most is None else value - limit.most
    return max(under, over, 0.0)


def breaking(rows: Iterable[Row], limits: Iterable[Rate]) -> set[int]:
    """The numbers of the rows that break any limit."""
    broken = [limit for limit in limits if limit.violations]
    return {row.row for row in rows if any(excess(row, limit) for limit in broken)}


def failures(rows: Iterable[Row]) -> list[list[Row]]:
    """By cause, the commonest first. Causes that differ only in their numbers are one."""
    groups = defaultdict(list)
    for row in rows:
        if row.status != "finished":
            groups[row.status, re.sub(r"\d[\d.,]*", "0", row.cause or "")].append(row)
    return sorted(groups.values(), key=len, reverse=True)


def mean_by_draw(scores: Iterable[tuple[Row, float]]) -> Mean:
    """The mean of each draw's mean, with Student's interval over the draws."""
    draws = defaultdict(list)
    for row, score in scores:
        draws[row.scenario, row.sample].append(score)
    return mean_of([fmean(values) for values in draws.values()])


def level(rows: Iterable[Row], score: str) -> Mean:
    return mean_by_draw((row, row.scores[score]) for row in rows)


def changes(groups: Sequence[Sequence[Row]], score: str, others: Sequence[str]) -> list[Mean]:
    """Each group less the first that has runs, pairing those that are alike in the other keys."""

    def twin(row: Row) -> Hashable:
        return row.scenario, row.sample, repr([row.inputs[key] for key in others])

    base = {twin(row): row.scores[score] for row in next(filter(None, groups), ())}
    return [
        mean_by_draw((x, x.scores[score] - base[key]) for x in rows if (key := twin(x)) in base)
        for rows in groups
    ]
