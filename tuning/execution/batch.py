"""Gets runs done, each once: from the journal if it has them, and else from the pool."""

from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from time import sleep

from ...common.errors import InputError
from ..definition.samples import Case
from ..definition.study import Study
from ..results.records import JobOutcome, Row
from .job import Job
from .journal import Journal
from .pools import Pool

OnProgress = Callable[[int, int, int, str], None]
"""Called with the runs done, how many of those the journal had, their total, and a note."""

# Jobs are made as they are needed, and this many for each worker are kept ready.
_QUEUED = 2
_REVIEW_S = 1.0


def job_of(study: Study, case: Case) -> Job:
    return Job(study.scenarios[case.scenario], case.inputs, study.code, study.file.timeout_s)


class Batch:
    """Rows are numbered in the order in which they are asked for, whoever finishes first."""

    def __init__(self, study: Study, journal: Journal, pool: Pool, on_progress: OnProgress) -> None:
        self._study, self._journal, self._pool = study, journal, pool
        self._on_progress = on_progress
        self._under_way: dict[Future[JobOutcome], tuple[int, Case]] = {}
        self._asked = self._resumed = 0
        self.total, self.note = 0, ""
        self.chores: list[Callable[[], object]] = []
        """Done once, while the workers are busy with the first runs."""

    @property
    def rows(self) -> dict[int, Row]:
        return dict(sorted(self._journal.rows.items()))

    def run(self, cases: Iterable[Case]) -> list[Row]:
        first = self._asked
        try:
            for case in cases:
                self._ask(case)
            while self._under_way:
                self._collect(_REVIEW_S)
        except KeyboardInterrupt:
            self._collect(0)
            raise
        self._tell()
        return [self._journal.rows[number] for number in range(first, self._asked)]

    def _ask(self, case: Case) -> None:
        if (known := self._journal.rows.get(self._asked)) is None:
            while len(self._under_way) >= _QUEUED * self._pool.capacity():
                self._collect(_REVIEW_S)
            self._submit(self._asked, case)
        elif (known.scenario, known.inputs) == (case.scenario, case.inputs):
            self._resumed += 1
        else:
            raise InputError(
                f"Cannot resume: row {self._asked} was run with other inputs than it gets now, as "
                "with another release of Optuna. Go back to that one, or name another folder."
            )
        self._asked += 1

    def _submit(self, number: int, case: Case) -> None:
        self._under_way[self._pool.submit(job_of(self._study, case))] = number, case

    def _collect(self, timeout_s: float) -> None:
        self._tell()
        if not self._under_way:  # a cluster with no workers yet
            sleep(timeout_s)
        while timeout_s and self.chores:
            self.chores.pop()()
        done, _ = wait(self._under_way, timeout_s, FIRST_COMPLETED)
        if timeout_s and not done:
            self._pool.capacity()  # which shows up a cluster that has gone
        for future in done:
            number, case = self._under_way[future]
            if (outcome := self._pool.outcome(future)) is None:
                self._submit(number, case)
            elif number not in self._journal.rows:
                self._journal.add(_row(number, case, outcome))
            del self._under_way[future]

    def _tell(self) -> None:
        self._on_progress(self._asked - len(self._under_way), self._resumed, self.total, self.note)


def _row(number: int, case: Case, outcome: JobOutcome) -> Row:
    return Row(
        row=number,
        scenario=case.scenario,
        sample=case.sample,
        phase=case.phase,
        inputs=case.inputs,
        status=outcome.status,
        cause=outcome.cause,
        scores=outcome.scores,
    )
