"""The controller as a child of the plant's process, and a private link between the two."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ..common.errors import InputError
from ..scenarios.loading.write_toml import to_toml
from ..scenarios.scenario import Scenario
from ..simulation.controller_log import ControllerLog
from ..simulation.records.hil_stats import MessageCounts
from ..storage.file_names import SCENARIO
from .controller_side.folder import read_account
from .transport.pcap import Address
from .transport.udp import LOCAL

_FAREWELL_S = 10.0
_BAD_INPUT = 2


def free_addresses() -> tuple[Address, Address]:
    with socket.socket(type=socket.SOCK_DGRAM) as one, socket.socket(type=socket.SOCK_DGRAM) as two:
        one.bind((LOCAL, 0))
        two.bind((LOCAL, 0))
        return one.getsockname(), two.getsockname()


class Child:
    """`hydrail hil controller`, just as a user would start it."""

    def __init__(self, scenario: Scenario, arguments: Sequence[str], scratch: Path) -> None:
        (scratch / SCENARIO).write_text(to_toml(scenario), encoding="utf-8")
        self._folder = scratch / "controller"
        command = ["hil", "controller", str(scratch / SCENARIO), "--out", str(self._folder)]
        command += ["--quiet", "--timeout", "inf", "--parent", str(os.getpid()), *arguments]
        # -P, or a file in the user's folder could stand in for a library. Its own session keeps
        # Ctrl-C from it, so that it ends when the plant says so, with its account written.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "hydrail", *command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )

    def gone(self) -> str | None:
        status = self._process.poll()
        if status == _BAD_INPUT:
            raise InputError("The controller refused to start, for the reason above.")
        return None if status is None else f"the controller's process ended with status {status}"

    def account(self) -> tuple[ControllerLog, MessageCounts] | None:
        with suppress(subprocess.TimeoutExpired, InputError):
            if self._process.wait(_FAREWELL_S) >= 0:
                return read_account(self._folder)
        return None

    def end(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_FAREWELL_S)
        finally:
            self._process.kill()
            self._process.wait()


@contextmanager
def child_controller(scenario: Scenario, arguments: Sequence[str]) -> Iterator[Child]:
    with TemporaryDirectory(prefix="hydrail-") as scratch:
        child = Child(scenario, arguments, Path(scratch))
        try:
            yield child
        finally:
            with suppress(subprocess.TimeoutExpired):
                child.end()
