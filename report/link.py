"""The sections of a report on the link between plant and controller."""

import numpy as np

from ..simulation.link import LinkSummary
from ..simulation.run import RunRecord, Table
from .html import Grid, Row, Section
from .link_figures import distribution, over_time
from .wording import counted, number

_COUNTS = {
    "sent": "Sent",
    "unsent": "Could not be sent",
    "accepted": "Accepted",
    "dropped": "Dropped",
    "corrupt": "… as corrupt",
    "incomplete": "… as incomplete",
    "stale": "… as stale",
    "repeated": "… as repeated",
    "reordered": "… as out of order",
    "foreign": "… as foreign",
}


def link_sections(run: RunRecord) -> list[Section]:
    link, timing = run.summary.link, run.timing
    if link is None:
        return []
    if timing is None or not len(timing["time_s"]):
        return [Section("Link timing", "No cycle’s timing was stored."), _messages(link)]
    return [*_timing(run, timing), _messages(link)]


def _timing(run: RunRecord, timing: Table) -> list[Section]:
    note = "Latency is the wall time from a measurement leaving to its command being accepted. "
    if "jitter_ms" in timing:
        note += "Jitter is how late the measurement left. "
    if unanswered := int(np.isnan(timing["latency_ms"]).sum()):
        note += (
            f"There was no answer in {unanswered:,} of {counted(len(timing['time_s']), 'cycle')}."
        )
    else:
        note += "Every cycle was answered."
    tail = "The share of all cycles that took longer than each time."
    if unanswered:
        tail += " Those with no answer have no latency, and the dashed line is their share."
    return [
        Section("Link timing", note, over_time(run, timing)),
        Section("Timing distribution", tail, distribution(timing)),
    ]


def _messages(link: LinkSummary) -> Section:
    sides = {"Plant": link.plant} | ({"Controller": link.controller} if link.controller else {})
    rows = [
        Row((label, *(number(getattr(x, name)) for x in sides.values())), strong=name == "dropped")
        for name, label in _COUNTS.items()
    ]
    note = "The plant sends measurements and takes commands; the controller does the reverse."
    if link.transport == "can":
        note += " On CAN, each message is several frames."
    if link.injected.lost:
        note += " A message lost to an injected fault is not counted by its receiver."
    if link.controller is None:
        note += " The controller’s counts are known only to its own program."
    return Section("Link messages", note, table=Grid(("Messages", *sides), rows))
