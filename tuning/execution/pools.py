"""Where the runs are done: on this machine, or on a Dask cluster."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Protocol

from ...common.environment import needing
from ...common.errors import InputError
from ..results.records import JobOutcome
from .processes import Runners

# A command starts its workers before it imports the simulator, so that all of them import at once.
if TYPE_CHECKING:
    from .job import Job

# A small study would have no use for a process on each of many cores.
_MOST_STARTED_AHEAD = 8


class Pool(Protocol):
    def capacity(self) -> int:
        """How many runs it can do at once, just now."""

    def submit(self, job: "Job") -> Future[JobOutcome]: ...

    def outcome(self, future: Future[JobOutcome]) -> JobOutcome | None:
        """That of a future which is done; None if the run was lost, and must be done again."""

    def close(self) -> None: ...


class LocalPool:
    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._threads = ThreadPoolExecutor(workers)
        self._runners = Runners(min(workers, _MOST_STARTED_AHEAD))

    def capacity(self) -> int:
        return self._workers

    def submit(self, job: "Job") -> Future[JobOutcome]:
        return self._threads.submit(self._runners.perform, job)

    def outcome(self, future: Future[JobOutcome]) -> JobOutcome:
        return future.result()

    def close(self) -> None:
        self._runners.close()
        self._threads.shutdown(cancel_futures=True)
        self._runners.release_idle()


def open_pool(workers: int | None, scheduler: str | None) -> Pool:
    if scheduler is not None:
        if workers is not None:
            raise InputError("A cluster has its own workers. Give --workers or --scheduler.")
        with needing("cluster", "A Dask scheduler"):
            from .dask import ClusterPool
        return ClusterPool(scheduler)
    if workers is not None and workers < 1:
        raise InputError(f"{workers} workers can do no runs. Give 1 or more.")
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return LocalPool(workers or len(usable) or os.cpu_count() or 1)
