"""A run or a plan as a notebook shows it: its scores and its overview, with no script."""

from base64 import b64encode
from io import BytesIO

from ...simulation.records.run import RunRecord
from ..parts.axis import Record
from ..parts.html import filled
from ..parts.scores import plan_scores, run_scores
from ..parts.style import house_style
from .overview import overview


def notebook_html(record: Record) -> str:
    picture, is_run = BytesIO(), isinstance(record, RunRecord)
    with house_style():
        overview(record).savefig(picture, format="png", dpi=90)
    scores = run_scores(record) if isinstance(record, RunRecord) else plan_scores(record)
    png = b64encode(picture.getvalue()).decode()
    return filled(
        "notebook.html", title=record.scenario.name, png=png, scores=scores, is_run=is_run
    )
