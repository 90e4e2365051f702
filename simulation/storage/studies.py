"""The folder of the paper's study: its numbers and its page."""

from pathlib import Path

from ..paper.records import StudySummary
from .documents import to_json
from .files import write_whole
from .folders import Contents, claim
from .layout import REPORT

STUDY = "study.json"
STUDY_FOLDER = Contents("study", (REPORT, STUDY))


def write_study(summary: StudySummary, page: str, folder: Path) -> None:
    """An earlier study in the folder moves to a subfolder."""
    with claim(folder, STUDY_FOLDER):
        write_whole(folder / STUDY, to_json(summary))
        write_whole(folder / REPORT, page)
