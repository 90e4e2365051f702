"""A study's folder while it runs: what the study is, and a line for each run that is over."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..scenarios.errors import InputError
from ..simulation.batches import Row
from ..simulation.storage.batches import (
    FRONT,
    JOURNAL,
    RESULTS,
    STUDY,
    TUNED,
    compact,
    journal_line,
    read_journal,
)
from ..simulation.storage.documents import to_json
from ..simulation.storage.files import write_whole
from ..simulation.storage.folders import hold
from ..simulation.storage.layout import REPORT, SUMMARY
from .cases import Case
from .identity import Identity, Kind, identity_of, require_unchanged
from .study import Study


class Journal:
    """With no file, it only remembers."""

    def __init__(self, rows: dict[int, Row] | None = None, file: BinaryIO | None = None) -> None:
        self.rows, self._file = rows or {}, file

    def add(self, row: Row) -> None:
        if self._file:
            self._file.write(journal_line(row))
            self._file.flush()
        self.rows[row.row] = compact(row)


@contextmanager
def open_journal(folder: Path | None, study: Study, kind: Kind) -> Iterator[Journal]:
    """Begin the study in `folder`, or resume it there."""
    if folder is None:
        yield Journal()
        return
    with hold(folder):
        _claim(folder, identity_of(study, kind))
        rows = read_journal(folder / JOURNAL)
        with (folder / JOURNAL).open("a+b") as file:
            file.seek(0)
            # A writer that was killed may have left half a line.
            file.truncate(sum(len(line) for line in file if line.endswith(b"\n")))
            yield Journal(rows, file)


def recorded_case(folder: Path, study: Study, kind: Kind, number: int) -> Case | None:
    """That of a row which the study in `folder` has run."""
    require_unchanged(folder, identity_of(study, kind), f"repeat row {number} of")
    row = read_journal(folder / JOURNAL).get(number)
    return None if row is None else Case(row.scenario, row.sample, row.phase, row.inputs)


def _claim(folder: Path, now: Identity) -> None:
    if not (folder / STUDY).exists():
        for name in JOURNAL, RESULTS, SUMMARY, REPORT, TUNED, FRONT:
            if os.path.lexists(folder / name):
                problem = "is in the way, and is no part of a study"
                raise InputError(f"{folder / name} {problem}. Move it, or name another folder.")
        write_whole(folder / STUDY, to_json(now))
    require_unchanged(folder, now, "resume")
