"""Runs in processes of their own, so that one which crashes or hangs takes nothing else down."""

import os
import pickle
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from threading import Lock, Timer
from typing import TYPE_CHECKING

from ..._version import __version__
from ...common.environment import ONE_THREAD
from ...common.errors import HydrailError
from ..results.records import JobOutcome

if TYPE_CHECKING:
    from .job import Job

_LOST = (EOFError, OSError, ValueError, pickle.UnpicklingError)


class _StartError(HydrailError):
    """No run is to blame, so none is recorded."""


class _Runner:
    def __init__(self) -> None:
        self._held = ExitStack()
        lifeline, our_end = os.pipe()
        self._held.callback(os.close, our_end)
        try:
            # -P, or a file in the user's folder could stand in for a library. Its own session
            # keeps Ctrl-C from it, which would look like a crash.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=os.environ | ONE_THREAD,
                start_new_session=True,
                pass_fds=[lifeline] if sys.platform == "linux" else [],
            )
            _kill_when_closed(lifeline, self._process.pid)
        finally:
            os.close(lifeline)
        self._held.enter_context(self._process)
        self._ready = self._hung = False

    @property
    def alive(self) -> bool:
        return not self._hung and self._process.poll() is None

    def run(self, job: "Job") -> JobOutcome:
        process, timer = self._process, Timer(job.timeout_s, self._give_up)
        assert process.stdin
        assert process.stdout
        if not self._ready:
            self._await_start()
        timer.daemon = True
        timer.start()
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            outcome: JobOutcome = pickle.load(process.stdout)
        except _LOST:
            self.end()
            if self._hung:
                return JobOutcome("hung", f"no result after timeout_s = {job.timeout_s:g} s")
            return JobOutcome("crashed", f"its process {_ending(process.returncode)}")
        finally:
            timer.cancel()
        return outcome

    def kill(self) -> None:
        """With whatever a controller has started, which could hold the pipes open."""
        if self._process.returncode is None and sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def end(self) -> None:
        self.kill()
        with suppress(OSError):
            self._held.close()  # closes the pipes, and waits

    def _await_start(self) -> None:
        process = self._process
        assert process.stdout
        assert process.stderr
        complaints = process.stderr.read()  # which it closes once it has started
        try:
            pickle.load(process.stdout)
        except _LOST:
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            self.end()
            lines = complaints.decode(errors="replace").strip().splitlines()
            cause = lines[-1] if lines else f"it {_ending(process.returncode)}"
            raise _StartError(
                f"A worker process could not start: {cause}. "
                f"Check that hydrail is installed for {sys.executable}."
            ) from None
        self._ready = True

    def _give_up(self) -> None:
        self._hung = True
        self.kill()


class Runners:
    """As many processes as there are threads that call `perform`. Each is used again and again."""

    def __init__(self, started: int = 0) -> None:
        """So many start at once, and any others when they are needed."""
        self._lock = Lock()
        self._idle = [_Runner() for _ in range(started)]
        self._busy: set[_Runner] = set()
        self._closed = False

    def perform(self, job: "Job") -> JobOutcome:
        """A process may have been killed from outside, so its run gets one more chance."""
        if job.version != __version__:
            raise HydrailError(
                f"A worker has hydrail {__version__}, and the study runs on {job.version}. "
                "Install the same release everywhere."
            )
        with suppress(_StartError):
            outcome, survived = self._attempt(job)
            if survived or outcome.status != "crashed":
                return outcome
        return self._attempt(job)[0]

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

    def _attempt(self, job: "Job") -> tuple[JobOutcome, bool]:
        runner = self._take()
        try:
            outcome = runner.run(job)
        finally:
            with self._lock:
                self._busy.remove(runner)
                if survived := runner.alive:
                    self._idle.append(runner)
                else:
                    runner.end()
        return outcome, survived

    def _take(self) -> _Runner:
        with self._lock:
            if self._closed:
                raise HydrailError("The study has stopped.")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().end()
            runner = self._idle.pop() if self._idle else _Runner()
            self._busy.add(runner)
            return runner


def _kill_when_closed(pipe: int, group: int) -> None:
    """Have the kernel end the group once our end closes, even while a library holds its GIL."""
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(pipe, fcntl.F_SETOWN, -group)
        fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)


def _ending(status: int) -> str:
    with suppress(ValueError):
        return f"was ended by {signal.Signals(-status).name}"
    return f"ended with status {status}"
