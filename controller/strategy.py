"""The base of a user's own strategy."""

import reprlib
from math import isnan
from numbers import Real

from ..common.errors import InputError
from ..common.units import KILO
from ..signals import Briefing
from .base import Onboard
from .baselines.rule_based import CruiseAndCoast
from .demand import Demand
from .estimator import Estimate

_AMOUNTS = [name for name, kind in Demand.__annotations__.items() if kind is float]


class Strategy(Onboard):
    """A controller that gives only a `Demand`. Subclass it, and write `demand`.

    The built-in estimator sits above it. The built-in safety layer below it keeps the speed limits,
    the stops, the signals and the battery's limits, whatever it asks for.
    """

    def __init__(self, briefing: Briefing) -> None:
        super().__init__(briefing)
        self._rules = CruiseAndCoast(briefing, self.track)

    def by_rule(self, now: Estimate) -> Demand:
        """What the `rule-based` driver would ask for. Change any part of it with `_replace`."""
        return self._rules.demand(now)

    def _wanted(self, now: Estimate) -> Demand:
        demand = self.demand(now)
        if problem := _problem_with(demand):
            raise InputError(f"{type(self).__name__}.demand returned {problem}")
        # An infinite amount means all that there is, which the safety layer cuts to size.
        most_w = self.briefing.train.cooling.max_kw * KILO
        if not 0 <= demand.heat_removal_w <= most_w:
            return demand._replace(heat_removal_w=min(max(demand.heat_removal_w, 0.0), most_w))
        return demand


def _problem_with(demand: object) -> str | None:
    if not isinstance(demand, Demand):
        return f"{reprlib.repr(demand)}, which is not a hydrail.Demand"
    for name in _AMOUNTS:
        value = getattr(demand, name)
        if not (type(value) is float or isinstance(value, Real)) or isnan(value):
            return f"{name} = {reprlib.repr(value)}, which is not a number"
        if name.startswith("most_") and value < 0:
            return f"{name} = {value:g}, which is below 0"
    if demand.least_fuel_cell_w > demand.most_fuel_cell_w:
        return "a least_fuel_cell_w above its most_fuel_cell_w"
    return None
