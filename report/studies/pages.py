"""What the report of a sweep holds, and that of a tuning."""

from ...simulation.batches import BatchRecord
from ..html import Page, render


def study_html(record: BatchRecord) -> str:
    summary = record.summary
    return render(Page(kind=summary.kind, title=summary.name, subtitle="", scores=(), sections=()))
