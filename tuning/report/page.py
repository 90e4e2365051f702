"""The report of a sweep or of a tuning."""

from ...report.parts.html import render
from ...report.parts.style import house_style
from ..results.records import BatchRecord, SweepSummary
from .sweep_page import sweep_page
from .tuning_page import tuning_page


def study_html(record: BatchRecord) -> str:
    with house_style():
        if isinstance(record.summary, SweepSummary):
            return render(sweep_page(record.summary, record.rows.values()))
        return render(tuning_page(record.summary, record.rows))
