"""Candidates on the same conditions, with the hopeless ones stopped early."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import ceil, inf, nan, sqrt
from statistics import fmean, stdev

from ..definition.constraints import Limit, finished_scores
from ..definition.samples import drawn
from ..definition.study import Study
from ..execution.batch import Batch
from ..results.records import Inputs, Row
from ..statistics import paired

_FEWEST_TO_JUDGE = 3
_STANDARD_ERRORS = 2.0


@dataclass(eq=False)
class Candidate:
    number: int
    settings: Inputs
    rows: list[Row] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)
    breaches: dict[str, float] = field(default_factory=dict)
    """By the limit's name; 0 for one that is kept."""
    stopped: str | None = None

    @property
    def breach(self) -> float:
        return sum(self.breaches.values())


class EarlyStopping:
    def __init__(self, study: Study, batch: Batch) -> None:
        self._study, self._batch = study, batch
        count = study.search_samples * len(study.scenarios)
        self.cases = [drawn(study, i, "search", study.file.conditions) for i in range(count)]
        self.signs = {
            name: 1 if way == "min" else -1 for name, way in study.file.objectives.items()
        }
        self.finishers: list[Candidate] = []
        """Those that ran on all the conditions."""
        self.runs_saved = 0
        early = [max(ceil(count / part), _FEWEST_TO_JUDGE) for part in (4, 2)]
        stops = {rung for rung in early if rung < count and study.file.search.early_stopping}
        self._rungs = [*sorted(stops), count]

    def run(self, candidates: Sequence[Candidate]) -> None:
        """Only those that finished before these began can stop them, so the order is fixed."""
        rivals = [each for each in self.finishers if not each.breach]
        running, count = list(candidates), len(self.cases)
        for rung in self._rungs if rivals else [count]:
            entries = [(x, case) for x in running for case in self.cases[len(x.rows) : rung]]
            rows = self._batch.run(case.under(x.settings) for x, case in entries)
            for (candidate, _), row in zip(entries, rows, strict=True):
                candidate.rows.append(row)
            for candidate in running:
                self._assess(candidate, rivals)
                if candidate.stopped:
                    self.runs_saved += count - rung
                    self._batch.total -= count - rung
            running = [each for each in running if not each.stopped]
        self.finishers += running

    def front(self) -> list[Candidate]:
        """The finishers that keep every limit, and that no other such beats in all objectives."""
        kept = [each for each in self.finishers if not each.breach]
        return [each for each in kept if not any(self._dominates(x, each) for x in kept)]

    def winner(self) -> Candidate:
        """Of the front, the nearest to the best of every objective, each scaled to its spread."""
        if not (front := self.front()):
            # A run that fails has no scores to break a limit with, and must not gain by that.
            return min(self.finishers, key=lambda x: (x.breaches[Limit().name], x.breach))
        columns = list(zip(*map(self._costs, front), strict=True))

        def distance(each: Candidate) -> float:
            costs = zip(self._costs(each), columns, strict=True)
            return sum(((x - min(xs)) / ((max(xs) - min(xs)) or inf)) ** 2 for x, xs in costs)

        return min(front, key=distance)

    def _assess(self, candidate: Candidate, rivals: Sequence[Candidate]) -> None:
        rows, count = candidate.rows, len(self.cases)
        candidate.breaches = {limit.name: limit.breach(rows, count) for limit in self._study.limits}
        candidate.values = {name: self._estimate(rows, name, rivals) for name in self.signs}
        if len(rows) == count:
            return
        if candidate.breach:
            broken = max(candidate.breaches, key=candidate.breaches.__getitem__)
            candidate.stopped = f"it breaks the limit: {broken}"
        elif better := next((x for x in rivals if self._clearly_beats(x, candidate)), None):
            candidate.stopped = f"trial {better.number} is clearly better"

    def _estimate(self, rows: Sequence[Row], name: str, rivals: Sequence[Candidate]) -> float:
        """The mean. Where runs are missing, a rival shows how the rest would have moved it."""
        scores = finished_scores(rows, name)
        if (
            len(scores) < len(self.cases)
            and rivals
            and (pairs := paired(rows, rivals[0].rows, name))
        ):
            return rivals[0].values[name] + fmean(ours - theirs for ours, theirs in pairs)
        return fmean(scores) if scores else nan

    def _clearly_beats(self, rival: Candidate, candidate: Candidate) -> bool:
        for name, sign in self.signs.items():
            # As shares, so that long and short journeys count alike.
            losses = [
                sign * (ours - theirs) / ((abs(ours) + abs(theirs)) or 1.0)
                for ours, theirs in paired(candidate.rows, rival.rows, name)
            ]
            if len(losses) < _FEWEST_TO_JUDGE:
                return False
            if fmean(losses) <= _STANDARD_ERRORS * stdev(losses) / sqrt(len(losses)):
                return False
        return True

    def _costs(self, candidate: Candidate) -> list[float]:
        return [sign * candidate.values[name] for name, sign in self.signs.items()]

    def _dominates(self, one: Candidate, other: Candidate) -> bool:
        """Of two equals, the earlier dominates."""
        ours, theirs = self._costs(one), self._costs(other)
        if ours == theirs:
            return one.number < other.number
        return all(x <= y for x, y in zip(ours, theirs, strict=True))
