"""Runs in processes of their own, so that one which crashes or hangs takes nothing else down."""

import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from threading import Lock, Timer

from .._version import __version__
from ..scenarios.errors import HydrailError
from ..scenarios.threads import ONE_THREAD
from .jobs import Job, Outcome

_LOST = (EOFError, OSError, ValueError, pickle.UnpicklingError)
# A process may have been killed from outside, so its run gets one more chance.
_ATTEMPTS = 2


class _Runner:
    def __init__(self) -> None:
        # -P, or a file in the user's folder could stand in for a library. Its own session keeps
        # Ctrl-C from it, which would look like a crash.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD,
            start_new_session=True,
        )
        self._ready = self._hung = False

    @property
    def alive(self) -> bool:
        return not self._hung and self._process.poll() is None

    def run(self, job: Job) -> Outcome:
        process, timer = self._process, Timer(job.timeout_s, self._give_up)
        assert process.stdin
        assert process.stdout
        timer.daemon = True
        try:
            if not self._ready:
                pickle.load(process.stdout)
                self._ready = True
            timer.start()
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            outcome: Outcome = pickle.load(process.stdout)
        except _LOST:
            self.end()
            if self._hung:
                return Outcome("hung", f"no result after timeout_s = {job.timeout_s:g} s")
            return Outcome("crashed", f"its process {_ending(process.returncode)}")
        finally:
            timer.cancel()
        return outcome

    def kill(self) -> None:
        self._process.kill()

    def end(self) -> None:
        self.kill()
        with suppress(OSError), self._process:  # closes the pipes, and waits
            pass

    def _give_up(self) -> None:
        self._hung = True
        self.kill()


class Runners:
    """As many processes as there are threads that call `perform`. Each is used again and again."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._idle: list[_Runner] = []
        self._busy: set[_Runner] = set()
        self._closed = False

    def perform(self, job: Job) -> Outcome:
        if job.version != __version__:
            raise HydrailError(
                f"A worker has hydrail {__version__}, and the study runs on {job.version}. "
                "Install the same release everywhere."
            )
        for _ in range(_ATTEMPTS):
            runner = self._take()
            outcome = runner.run(job)
            survived = runner.alive
            with self._lock:
                self._busy.remove(runner)
                if survived:
                    self._idle.append(runner)
            if survived or outcome.status != "crashed":
                break
        return outcome

    def release_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().end()

    def close(self) -> None:
        """Runs under way are cut short, and their outcomes mean nothing."""
        with self._lock:
            self._closed = True
            for runner in self._busy:
                runner.kill()

    def _take(self) -> _Runner:
        with self._lock:
            if self._closed:
                raise HydrailError("The study has stopped.")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().end()
            runner = self._idle.pop() if self._idle else _Runner()
            self._busy.add(runner)
            return runner


def _ending(status: int) -> str:
    with suppress(ValueError):
        return f"was ended by {signal.Signals(-status).name}"
    return f"ended with status {status}"
