"""A sweep or a tuning in a few lines of plain text."""

from collections.abc import Mapping

from ...simulation.batches import Row, SweepSummary, TuningSummary
from ..wording import aligned, printable


def describe_sweep(summary: SweepSummary, rows: Mapping[int, Row]) -> str:
    rates = [(x.limit, f"{x.violations} of {x.runs}") for x in summary.overall.rates]
    return "\n".join([printable(summary.name), "", aligned(rates, "  ")])


def describe_tuning(summary: TuningSummary, rows: Mapping[int, Row]) -> str:
    settings = [(key, str(value)) for key, value in summary.settings.items()]
    return "\n".join([printable(summary.name), "", aligned(settings, "  "), "", summary.verdict])
