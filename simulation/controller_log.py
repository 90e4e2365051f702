"""What a controller has to say of its own work."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from ..controller.log import Log, Notice, Replan
from ..scenarios.scenario import Scenario
from .offline_plan import tabulate
from .records.run import Table
from .records.signals import Prediction


@dataclass(frozen=True, slots=True, kw_only=True)
class ControllerLog:
    replans: tuple[Replan, ...] = ()
    notices: tuple[Notice, ...] = ()
    first_plan: Table | None = None
    cause_of_delay: str | None = None
    signals: Table | None = None
    predictions: tuple[Prediction, ...] = ()


def account_of(logs: Sequence[Log], scenario: Scenario) -> ControllerLog:
    """There is a log for each controller that has driven on the built-in layers."""
    first_plan, by_time = logs[0].first_plan if logs else None, attrgetter("time_s")
    return ControllerLog(
        replans=tuple(sorted((x for log in logs for x in log.replans), key=by_time)),
        notices=tuple(sorted((x for log in logs for x in log.notices), key=by_time)),
        first_plan=tabulate(first_plan, scenario) if first_plan else None,
        cause_of_delay=logs[-1].cause_of_delay if logs else None,
    )
