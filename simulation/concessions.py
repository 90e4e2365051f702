"""Names what a run gave up, and why."""

from ..plant.records import Outcome
from ..scenarios.scenario import Scenario

# Less than these is within the controller's normal accuracy.
_LATE_S = 5.0
_SHORT_SOC = 0.01


def given_up(scenario: Scenario, outcome: Outcome, soc: float, cause: str | None) -> str | None:
    """`cause` is what the controller blames for being late, if it knows."""
    concessions = []
    late_s, station = max(
        (
            (call.arrival_s - call.due_s, call.name)
            for call in outcome.calls
            if call.arrival_s is not None and call.due_s is not None
        ),
        default=(0.0, ""),
    )
    if late_s > _LATE_S:
        concessions.append(f"{cause + ': ' if cause else ''}{late_s:.0f} s late at {station}")
    if outcome.completed and soc < scenario.initial.soc - _SHORT_SOC:
        concessions.append(f"final charge: {soc:.3f} in place of {scenario.initial.soc:.3f}")
    return "; ".join(concessions) or None
