"""Results go to standard output, and all else to standard error."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ..report.wording import printable

if TYPE_CHECKING:
    from .._api import Comparison, Plan, Run
    from .._study_api import Sweep, Tuning


def say(text: str) -> None:
    print(_safe(text))


def tell(text: str) -> None:
    print(_safe(text), file=sys.stderr)


def show_result(
    result: "Run | Plan | Comparison | Sweep | Tuning", folder: Path | None, as_json: bool
) -> None:
    from ..simulation.storage.documents import to_json
    from ..simulation.storage.layout import REPORT

    where = f"Folder: {folder}\nReport: {folder / REPORT}" if folder else ""
    if as_json:
        sys.stdout.write(to_json(result.summary))
        if where:
            tell(where)
    else:
        say(f"{result}\n\n{where}".rstrip())


def _safe(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
