"""Says why the plans run late, in the log and for the run's summary."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..scenarios.nominal.track import Restriction, Track
from ..signals import Briefing
from .estimator import Estimate
from .log import Log, place_name
from .planner.binding_limits import (
    MARGINS,
    BindingLimit,
    binding_limits,
    margins_cost_s,
    supply_limits,
)
from .planner.plan import SolvedPlan

_LATE_S = 5.0
# A new forecast is logged once it differs from the last by this much, and by this share.
_NEWS_S, _NEWS_SHARE = 15.0, 0.3
_HELD_S = 2.0


class Delays:
    """Charges each rise in the planned lateness to what the train was meeting at the time."""

    def __init__(self, briefing: Briefing, log: Log) -> None:
        self._briefing, self._log = briefing, log
        self._charged_s: dict[str, float] = defaultdict(float)
        self._late_s = self._told_s = 0.0
        self._free_s = 0.0
        self._outside_cause: str | None = None
        self._news: dict[str, object] = {}
        self._restrictions: Sequence[Restriction] = ()

    @property
    def cause(self) -> str | None:
        """What has cost the most time."""
        return max(self._charged_s, key=self._charged_s.__getitem__, default=None)

    def observe(self, now: Estimate) -> None:
        """Call this whenever a re-plan is due."""
        reading, train = now.reading, self._briefing.train
        if not reading.doors_open or now.dwell_left_s > 0:
            self._free_s = reading.time_s
        stop = self._briefing.stops[reading.next_stop]
        held = reading.time_s > max(self._free_s, stop.departure_s or 0.0) + _HELD_S
        news: dict[str, object] = {
            "speed restriction": reading.restrictions,
            "low adhesion": reading.reported_adhesion < train.adhesion,
            "fuel cell short of power": reading.fuel_cell_available_w
            < 950 * train.fuel_cell.max_kw,
        }
        causes = [name for name, value in news.items() if value and value != self._news.get(name)]
        causes += ["signal at danger"] * (reading.signal_m < stop.position_m)
        causes += [f"held at {stop.name}"] * held
        self._news, self._restrictions = news, reading.restrictions
        if causes:
            self._outside_cause = causes[-1]

    def review(self, plan: SolvedPlan) -> None:
        worst = int(np.argmax(plan.lateness_s))
        late_s = float(plan.lateness_s[worst])
        if late_s > self._late_s + 0.01:
            cause = self._outside_cause or self._binding_limit(plan, worst).name
            self._charged_s[cause] += late_s - self._late_s
        elif late_s < self._late_s:
            for cause in self._charged_s:
                self._charged_s[cause] *= max(late_s, 0.01) / self._late_s
        self._late_s, self._outside_cause = max(late_s, 0.01), None

        if late_s < 1 and self._told_s:
            self._told_s = 0.0
            self._log.note("the timetable can be kept again")
        elif late_s > _LATE_S and (
            not self._told_s or abs(late_s - self._told_s) > max(_NEWS_S, _NEWS_SHARE * late_s)
        ):
            self._told_s = late_s
            horizon = plan.problem.horizon
            place_m = horizon.positions_m[horizon.timed_nodes[worst]]
            name = place_name(self._briefing, place_m)
            self._log.note(f"{self.cause}: expecting to be {late_s:.0f} s late at {name}")

    def _binding_limit(self, plan: SolvedPlan, timed: int) -> BindingLimit:
        """What makes a plan late at one of its timed nodes."""
        if not supply_limits(plan):
            train, node = self._briefing.train, plan.problem.horizon.timed_nodes[timed]
            track = Track(self._briefing.route, train, self._restrictions)
            if margins_cost_s(plan, node, train, track) >= plan.lateness_s[timed]:
                return MARGINS
        return binding_limits(plan)[0]
