"""What the report of a comparison holds."""

from matplotlib.figure import Figure

from ...simulation.comparison.record import ComparisonRecord
from ..parts.html import PageSection, filled
from ..parts.scores import journey_line
from ..parts.style import house_style
from .figures import colours_of, overlay
from .table import HEADINGS, lines_of, method


def comparison_html(record: ComparisonRecord) -> str:
    with house_style():
        return filled(
            "comparison.html",
            title=record.scenario.name,
            subtitle=journey_line(record.scenario),
            method=method(record),
            headings=HEADINGS,
            lines=lines_of(record),
            colours=colours_of(record),
            sections=_sections(record) if record.hindsight or record.runs else [],
        )


def _sections(record: ComparisonRecord) -> list[PageSection]:
    return [
        PageSection(
            "Speed",
            "The upright lines are stations, and the dotted line is the speed limit.",
            overlay(Figure(), record, {"speed_kmh": 3.4}),
        ),
        PageSection(
            "Battery",
            "Its charge and its temperature. The dotted line, if it is near, is the limit.",
            overlay(Figure(), record, {"soc": 1.9, "battery_c": 1.9}, over_time=True),
        ),
        PageSection(
            "Hydrogen",
            "As used so far, with no correction for charge or time.",
            overlay(Figure(), record, {"hydrogen_kg": 2.6}),
        ),
    ]
