"""The temporary speed limits and the signals at danger that lie ahead of the train."""

from collections.abc import Sequence
from math import inf

from ..scenarios.events import SignalStop, SpeedRestriction
from ..scenarios.route import Route
from ..scenarios.track import Restriction, Track
from ..scenarios.train import Train
from .brake import Brake
from .envelope import Envelope
from .motion import Motion


class Lineside:
    """Each order in force, with the envelope of what the train could have done about it."""

    def __init__(self, route: Route, train: Train, motion: Motion, brake: Brake) -> None:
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
