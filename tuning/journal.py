"""A study's folder while it runs: what the study is, and a line for each run that is over."""

import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, BinaryIO, Literal

from .._version import __version__
from ..scenarios.errors import InputError
from ..scenarios.faults import shown
from ..scenarios.scenario import Scenario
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
from .cases import Case
from .study import Study

Kind = Literal["sweep", "tuning"]

_log = logging.getLogger(__name__)

_NAMED_CHANGES = 5
_LONGEST_VALUE = 40
_ORDER = "order of the varied keys"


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
        _claim(folder, _identity_of(study, kind))
        rows = read_journal(folder / JOURNAL)
        with (folder / JOURNAL).open("a+b") as file:
            file.seek(0)
            # A writer that was killed may have left half a line.
            file.truncate(sum(len(line) for line in file if line.endswith(b"\n")))
            yield Journal(rows, file)


def recorded_case(folder: Path, study: Study, kind: Kind, number: int) -> Case | None:
    """That of a row which the study in `folder` has run."""
    _require_unchanged(folder, _identity_of(study, kind), f"repeat row {number} of")
    row = read_journal(folder / JOURNAL).get(number)
    return None if row is None else Case(row.scenario, row.sample, row.phase, row.inputs)


def _identity_of(study: Study, kind: Kind) -> _Identity:
    keys = study.file.model_dump(mode="json", exclude_defaults=True)
    return _Identity(
        kind=kind,
        # The order of the grid's keys numbers the rows.
        study=keys | {_ORDER: " ".join(study.varied)},
        scenarios={name: _keys_of(scenario) for name, scenario in study.scenarios.items()},
        code={kind: code.digest for kind, code in study.code.items()},
    )


def _keys_of(scenario: Scenario) -> dict[str, Any]:
    keys = scenario.model_dump(mode="json", exclude_defaults=True)
    for event, given in zip(scenario.events, keys.get("events", ()), strict=True):
        given["kind"] = event.kind  # which is a default of its class
    return keys


def _claim(folder: Path, now: _Identity) -> None:
    if not (folder / STUDY).exists():
        for name in JOURNAL, RESULTS, SUMMARY, REPORT, TUNED, FRONT:
            if os.path.lexists(folder / name):
                problem = "is in the way, and is no part of a study"
                raise InputError(f"{folder / name} {problem}. Move it, or name another folder.")
        write_whole(folder / STUDY, to_json(now))
    _require_unchanged(folder, now, "resume")


def _require_unchanged(folder: Path, now: _Identity, action: str) -> None:
    before = read_document(folder / STUDY, _Identity)
    if before.kind != now.kind:
        raise InputError(f"{folder} holds a {before.kind}. Name another folder with --out.")
    edits = list(_changes(before.study, now.study, ""))
    # A key that comes or goes changes their order too, which needs no mention.
    changes = (
        [x for x in edits if not x.startswith(_ORDER)]
        or edits
        or [
            *(
                f"scenario {name}: {change}"
                for name, keys in now.scenarios.items()
                for change in _changes(before.scenarios.get(name), keys, "")
            ),
            *(
                f"the code of {kind} differs"
                for kind, x in now.code.items()
                if before.code.get(kind) != x
            ),
        ]
    )
    if changes:
        raise InputError(
            f"Cannot {action} the study in {folder}, because it has changed: "
            f"{'; '.join(changes[:_NAMED_CHANGES])}. "
            "Undo that, or name another folder with --out."
        )
    if before.written_by != now.written_by:
        _log.warning("This study began under %s, whose runs may differ", before.written_by)


def _changes(before: Any, now: Any, place: str) -> Iterator[str]:
    if isinstance(before, dict) or isinstance(now, dict):
        before, now = (x if isinstance(x, dict) else {} for x in (before, now))
        for key in before | now:
            yield from _changes(before.get(key), now.get(key), f"{place}.{key}")
    elif json.dumps(before) == json.dumps(now):
        return
    elif _is_long(before) and _is_long(now):
        pairs = enumerate(zip_longest(before, now), start=1)
        yield from islice((x for i, pair in pairs for x in _changes(*pair, f"{place}[{i}]")), 1)
    else:
        yield f"{place.lstrip('.')} was {_shown(before)}, and is now {_shown(now)}"


def _shown(value: object) -> str:
    if _is_long(value):
        return shown(value)
    return "not given" if value is None else json.dumps(value, ensure_ascii=False)


def _is_long(value: object) -> bool:
    return isinstance(value, list) and len(json.dumps(value)) > _LONGEST_VALUE
