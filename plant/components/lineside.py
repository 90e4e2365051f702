"""Temporary speed limits and signals at danger, and what braking allows after a sudden one."""

from collections.abc import Sequence
from copy import copy
from math import inf

from ...scenarios.actual.events import SignalStop, SpeedRestriction
from ...scenarios.nominal.route import Route
from ...scenarios.nominal.track import Restriction, Track
from ...scenarios.nominal.train import Train
from ...signals import CYCLE_S
from .brake import Brake
from .motion import TrueMotion

REACTION_S = 1.5
"""The time that a controller is allowed to act on an announcement. Assumed."""


class Envelope:
    """A twin of the train that gives the full friction brake as late as is allowed.

    Until the reaction time and the brake's delay and lag have passed, it gains speed as the train
    did at the announcement. It has the true mass, adhesion, gradient and wind.
    """

    def __init__(self, train: Train, motion: TrueMotion, brake: Brake) -> None:
        self._motion = motion
        self._brake = brake
        self._age_s = 0.0
        self._braking_from_s = REACTION_S + train.brake_delay_s + train.brake_lag_s
        self._gain_mps2 = max(motion.acceleration_mps2, 0.0)
        self.position_m = motion.position_m
        self.speed_mps = motion.speed_mps

    @property
    def braking(self) -> bool:
        return self._age_s >= self._braking_from_s

    def advance(self, step_s: float) -> None:
        motion, speed_mps = self._motion, self.speed_mps
        if not self.braking:
            # Commands that were already on their way may do more than was foreseen.
            excused_mps = motion.speed_mps if self._age_s < REACTION_S else 0.0
            self.speed_mps = max(speed_mps + self._gain_mps2 * step_s, excused_mps)
        elif speed_mps:
            slowing = motion.deceleration_mps2(self._brake.greatest_n, self.position_m, speed_mps)
            self.speed_mps = max(speed_mps - slowing * step_s, 0.0)
        self.position_m += (speed_mps + self.speed_mps) / 2 * step_s
        self._age_s += step_s

    def overruns(self, position_m: float) -> bool:
        """Whether it comes to rest beyond `position_m`, if conditions stay as they are."""
        twin = copy(self)
        while twin.position_m <= position_m and (twin.speed_mps or not twin.braking):
            twin.advance(CYCLE_S)
        return twin.position_m > position_m


class Lineside:
    """Each order in force, with the envelope of what the train could have done about it."""

    def __init__(self, route: Route, train: Train, motion: TrueMotion, brake: Brake) -> None:
        self._route = route
        self._train = train
        self._motion = motion
        self._brake = brake
        self._restrictions: dict[SpeedRestriction, Envelope] = {}
        self._signals: dict[SignalStop, Envelope] = {}
        self._permanent = self.track = Track(route, train)
        self.busy = False
        """There is an order in force, so `advance` has work to do."""
        self.restrictions: tuple[Restriction, ...] = ()
        self.signal_m = inf
        self.unavoidable_passes = 0

    def post(self, restrictions: Sequence[SpeedRestriction], signals: Sequence[SignalStop]) -> None:
        """Make these the orders in force, but for any that the train has left behind."""
        front_m = self._motion.position_m
        self._restrictions = {
            event: self._restrictions.get(event) or self._new_envelope()
            for event in restrictions
            if front_m < event.to_m + self._train.length_m
        }
        self._signals = {
            event: self._signals.get(event) or self._new_envelope()
            for event in signals
            if front_m <= event.position_m
        }
        self.busy = bool(self._restrictions or self._signals)
        self.signal_m = min((event.position_m for event in self._signals), default=inf)
        announced = tuple(event.restriction for event in self._restrictions)
        if announced != self.restrictions:
            self.restrictions = announced
            self.track = Track(self._route, self._train, announced)

    def advance(self, step_s: float) -> bool:
        """Follow one step. True if the train passed a signal at which it could have stopped."""
        front_m = self._motion.position_m
        for envelope in (*self._restrictions.values(), *self._signals.values()):
            envelope.advance(step_s)
        excused = [
            envelope.overruns(signal.position_m)
            for signal, envelope in self._signals.items()
            if front_m > signal.position_m
        ]
        self.unavoidable_passes += sum(excused)
        if excused or any(front_m >= r.to_m + self._train.length_m for r in self.restrictions):
            self.post(list(self._restrictions), list(self._signals))
        return not all(excused)

    def attainable_limit_mps(self) -> float:
        """The limit here, raised where a restriction came too late to be met yet."""
        front_m = self._motion.position_m
        limit_mps = self._permanent.limit_mps(front_m)
        for event, envelope in self._restrictions.items():
            if front_m >= event.from_m:
                limit_mps = min(limit_mps, max(event.restriction.limit_mps, envelope.speed_mps))
        return limit_mps

    def _new_envelope(self) -> Envelope:
        return Envelope(self._train, self._motion, self._brake)
