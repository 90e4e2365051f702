"""The process that does runs: jobs come on standard input, and outcomes go to standard output."""

import os
import pickle
import sys
from queue import SimpleQueue
from threading import Thread
from typing import Any, BinaryIO

from ...common.environment import lasting_imports


def main() -> None:
    with lasting_imports():
        from ...controller import mpc  # noqa: F401  (or the first run would wait for it)
        from .job import Job, outcome_of

    # Whatever a controller or a solver prints or reads must not touch the pipes.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in sys.stdin, sys.stdout, sys.stderr:
        os.dup2(nowhere, stream.fileno())
    jobs: SimpleQueue[Job] = SimpleQueue()
    Thread(target=_listen, args=(source, jobs), daemon=True).start()
    answer = None  # the first says that the process is ready
    while True:
        pickle.dump(answer, sink)
        sink.flush()
        answer = outcome_of(jobs.get())


def _listen(source: BinaryIO, jobs: SimpleQueue[Any]) -> None:
    """The pipe closes however the parent ends, and this process ends with it, even in mid-run."""
    try:
        while True:
            jobs.put(pickle.load(source))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
