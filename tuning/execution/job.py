"""One run, with all that it needs, and what comes of it."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache

from ..._version import __version__
from ...common.errors import InputError
from ...scenarios.loading import with_overrides
from ...scenarios.scenario import Scenario
from ...simulation.closed_loop import ClosedLoop
from ...simulation.controllers import Choice, choose_controller, guarded
from ...simulation.controllers.user_code import FAULTS, describe_fault
from ..definition.constraints import scores_of
from ..definition.user_code import UserCode
from ..results.records import Inputs, Status

_LONGEST_CAUSE = 1000
_loaded = cache(UserCode.load)


@dataclass(frozen=True, slots=True)
class Job:
    base: Scenario
    inputs: Inputs
    code: Mapping[str, UserCode]
    timeout_s: float
    version: str = __version__
    """That of the hydrail which made the job."""

    def loop(self) -> ClosedLoop:
        scenario = with_overrides(self.base, self.inputs)
        return ClosedLoop(scenario, self._choice(scenario))

    def _choice(self, scenario: Scenario) -> Choice:
        kind = scenario.controller.kind
        if kind in self.code:
            return guarded(kind, _loaded(self.code[kind]))
        return choose_controller(scenario)


@dataclass(frozen=True, slots=True)
class JobOutcome:
    status: Status
    cause: str | None = None
    scores: dict[str, float] = field(default_factory=dict)


def outcome_of(job: Job) -> JobOutcome:
    try:
        loop = job.loop()
        deque(loop.run(), maxlen=0)
        summary = loop.record().summary
    except InputError as error:
        return JobOutcome("refused", _storable(str(error)))
    except FAULTS as error:
        return JobOutcome("crashed", _storable(describe_fault(error)))
    status: Status = "finished" if summary.completed else "unfinished"
    return JobOutcome(status, summary.failure and _storable(summary.failure), scores_of(summary))


def _storable(cause: str) -> str:
    """A user's error may be of any length, and need not be Unicode. Its place is at its end."""
    if len(cause) > _LONGEST_CAUSE:
        cause = f"{cause[: _LONGEST_CAUSE // 2]} … {cause[-_LONGEST_CAUSE // 2 :]}"
    return cause.encode(errors="replace").decode()
