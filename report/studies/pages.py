"""The report of a sweep or of a tuning."""

from ...simulation.batches import BatchRecord, SweepSummary
from ..html import render
from ..style import house_style
from .sweep_page import sweep_page
from .tuning_page import tuning_page


def study_html(record: BatchRecord) -> str:
    with house_style():
        if isinstance(record.summary, SweepSummary):
            return render(sweep_page(record.summary, record.rows.values()))
        return render(tuning_page(record.summary, record.rows))
