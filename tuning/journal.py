"""A study's folder while it runs: what the study is, and a line for each run that is over."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._version import __version__
from ..scenarios.errors import InputError
from ..scenarios.faults import shown
from ..simulation.batches import FORMAT_VERSION, Row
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
from ..simulation.storage.documents import read_document, to_json
from ..simulation.storage.files import write_whole
from ..simulation.storage.folders import hold
from ..simulation.storage.layout import REPORT, SIGNATURE, SUMMARY
from .study import Study

Kind = Literal["sweep", "tuning"]

_NAMED_CHANGES = 5


@dataclass(frozen=True, kw_only=True)
class _Identity:
    """Keys at their defaults are left out, so that a release with a new key can resume."""

    format_version: int = FORMAT_VERSION
    written_by: str = f"{SIGNATURE} {__version__}"
    kind: Kind
    study: dict[str, Any]
    scenarios: dict[str, Any]
    code: dict[str, str | None]


class Journal:
    """With no file, it only remembers."""

    def __init__(self, rows: dict[int, Row] | None = None, descriptor: int | None = None) -> None:
        self.rows, self._descriptor = rows or {}, descriptor

    def add(self, row: Row) -> None:
        if self._descriptor is not None:
            os.write(self._descriptor, journal_line(row))
        self.rows[row.row] = compact(row)


@contextmanager
def open_journal(folder: Path | None, study: Study, kind: Kind) -> Iterator[Journal]:
    """Begin the study in `folder`, or resume it there."""
    if folder is None:
        yield Journal()
        return
    with hold(folder):
        _claim(folder, _identity_of(study, kind))
        rows = read_journal(folder / JOURNAL)
        with (folder / JOURNAL).open("a+b", buffering=0) as file:
            file.seek(0)
            file.truncate(
                file.read().rfind(b"\n") + 1
            )  # half a line, from a writer that was killed
            yield Journal(rows, file.fileno())


def _identity_of(study: Study, kind: Kind) -> _Identity:
    keys = study.file.model_dump(mode="json", exclude_defaults=True)
    return _Identity(
        kind=kind,
        # The order of the grid's keys numbers the rows.
        study=keys | {"order of the varied keys": " ".join(study.varied)},
        scenarios={
            name: scenario.model_dump(mode="json", exclude_defaults=True)
            for name, scenario in study.scenarios.items()
        },
        code={kind: code.digest for kind, code in study.code.items()},
    )


def _claim(folder: Path, now: _Identity) -> None:
    if not (folder / STUDY).exists():
        for name in JOURNAL, RESULTS, SUMMARY, REPORT, TUNED, FRONT:
            if os.path.lexists(folder / name):
                problem = "is in the way, and is no part of a study"
                raise InputError(f"{folder / name} {problem}. Move it, or name another folder.")
        write_whole(folder / STUDY, to_json(now))
        return
    before = read_document(folder / STUDY, _Identity)
    if before.kind != now.kind:
        raise InputError(f"{folder} holds a {before.kind}. Name another folder with --out.")
    changes = list(_changes(before.study, now.study, "")) or [
        *_changes(before.scenarios, now.scenarios, "scenario "),
        *(
            f"the code of {kind} differs"
            for kind, x in now.code.items()
            if before.code.get(kind) != x
        ),
    ]
    if changes:
        raise InputError(
            f"Cannot resume the study in {folder}, because it has changed: "
            f"{'; '.join(changes[:_NAMED_CHANGES])}. "
            "Undo that to resume, or name another folder with --out."
        )


def _changes(before: Any, now: Any, place: str) -> Iterator[str]:
    if isinstance(before, dict) or isinstance(now, dict):
        before, now = (x if isinstance(x, dict) else {} for x in (before, now))
        for key in before | now:
            inner = f"{place}{key}: " if place == "scenario " else f"{place}{key}."
            yield from _changes(before.get(key), now.get(key), inner)
    elif json.dumps(before) != json.dumps(now):
        was, became = ("not given" if x is None else shown(x) for x in (before, now))
        yield f"{place.rstrip('.: ')} was {was}, and is now {became}"
