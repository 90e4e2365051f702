"""How a score moves with one input. A drawn day counts once, however many points share it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from statistics import fmean

from ...simulation.batches import Mean, Row
from ...simulation.means import mean_of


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
