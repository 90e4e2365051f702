"""The verdicts on a scenario's requirements, as a section of the report."""

from ...simulation.records.run import Summary
from ..parts.html import PageRow, PageSection, PageTable
from ..parts.scores import verdicts_line


def requirements_sections(summary: Summary) -> list[PageSection]:
    """Empty if the scenario states no requirement."""
    if not summary.verdicts:
        return []
    rows = [
        PageRow(
            (verdict.requirement, verdict.reason, verdict.status), alert=verdict.status == "failed"
        )
        for verdict in summary.verdicts
    ]
    table = PageTable(("Requirement", "Finding", "Verdict"), rows)
    return [PageSection("Requirements", f"{verdicts_line(summary)}.", table=table)]
