"""Where the nominal train is late if it keeps the controller's margins, and what is to blame."""

from typing import NamedTuple

import numpy as np

from ..common.errors import HydrailError
from ..controller.log import place_name
from ..controller.planner.binding_limits import (
    LIMITS,
    MARGINS,
    RUNNING,
    BindingLimit,
    binding_limits,
    supply_limits,
)
from ..controller.planner.plan import SolvedPlan
from ..controller.planner.refusals import ON_TIME_S, is_late
from ..scenarios.scenario import Scenario
from .briefing import brief, nominal_journey
from .controllers.terms import Terms


class Delay(NamedTuple):
    late_s: float
    place: str
    cause: BindingLimit

    def __str__(self) -> str:
        late = f"{self.late_s:.{0 if self.late_s >= 1 else 1}f} s late"
        return self.cause.blamed_for(f"{late} at {self.place}")


def delay_of(
    plan: SolvedPlan, scenario: Scenario, *, keepable: bool = False, terms: Terms = ()
) -> Delay | None:
    """The worst of a plan with margins. `keepable` says that one without is known to be on time."""
    if not is_late(plan):
        return None
    horizon, worst = plan.problem.horizon, int(np.argmax(plan.lateness_s))
    place = place_name(brief(scenario), horizon.positions_m[horizon.timed_nodes[worst]])
    cause = binding_limits(plan)[0]
    if (
        keepable
        or nominal_journey(scenario, terms=terms).best_effort().lateness_s[worst] <= ON_TIME_S
    ):
        further = (limit.margin_key for limit in supply_limits(plan) if limit.margin_key)
        cause = MARGINS._replace(keys=", ".join([MARGINS.keys, *further]))
    return Delay(float(plan.lateness_s[worst]), place, cause)


def named_cause(name: str | None) -> BindingLimit | None:
    """A controller names a limit, or an event, which has no keys."""
    return LIMITS.get(name, BindingLimit(name, "")) if name else None


def settled_cause(
    scenario: Scenario, named: BindingLimit | None, late_s: float
) -> BindingLimit | None:
    """The cause of a built-in controller's delay, given the one that it `named`.

    A driver that makes no plans names none, and a planner may not know that its own margins are to
    blame. With no event to explain the delay, the plan with margins can tell.
    """
    if scenario.events:
        return named
    try:
        delay = delay_of(nominal_journey(scenario, with_margins=True).best_effort(), scenario)
    except HydrailError:
        return named
    # The nominal train knows nothing of the true one's heat and loads, so it must explain most.
    if delay and (named is None or named in RUNNING or delay.late_s > late_s / 2):
        return delay.cause
    return named
