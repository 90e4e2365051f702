"""The verdicts on a scenario's requirements, as a section of the report."""

from ...simulation.records.run import Summary
from ..parts.html import Grid, Row, Section
from ..parts.scores import verdicts_line


def requirements_sections(summary: Summary) -> list[Section]:
    """Empty if the scenario states no requirement."""
    if not summary.verdicts:
        return []
    rows = [
        Row((verdict.requirement, verdict.reason, verdict.status), alert=verdict.status == "failed")
        for verdict in summary.verdicts
    ]
    table = Grid(("Requirement", "Finding", "Verdict"), rows)
    return [Section("Requirements", f"{verdicts_line(summary)}.", table=table)]
