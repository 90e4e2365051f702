"""The folder of the paper's reproduction: its numbers and its page."""

from pathlib import Path

from ..paper.records import StudySummary
from .documents import to_json
from .files import write_whole
from .folders import Contents, claim
from .layout import REPORT

PAPER = "paper.json"
PAPER_FOLDER = Contents("reproduction", (REPORT, PAPER))


def write_paper(summary: StudySummary, page: str, folder: Path) -> None:
    """An earlier reproduction in the folder moves to a subfolder."""
    with claim(folder, PAPER_FOLDER):
        write_whole(folder / PAPER, to_json(summary))
        write_whole(folder / REPORT, page)
