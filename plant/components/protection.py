"""The train's emergency brake, and the log of every time that it overrides its controller."""

from enum import StrEnum
from math import inf

from simpy import Environment

from ...common.units import KMH
from ..clock import TICKS_PER_S, ticks
from ..records import Intervention
from .lineside import Lineside
from .motion import TrueMotion

# Both assumed.
_TRIP_MARGIN_MPS = 5 * KMH
_EPISODE_GAP_TICKS = ticks(5.0)  # a cause that returns sooner than this is the same episode


class Cause(StrEnum):
    """Why the protection acts."""

    OVERSPEED = "overspeed"
    SIGNAL = "signal passed at danger"
    BATTERY_EMPTY = "battery at its least charge"
    BATTERY_FULL = "battery at its greatest charge"
    BATTERY_POWER = "battery power limit"
    BATTERY_HOT = "battery temperature limit"
    BAD_COMMAND = "command not finite"
    SILENCE = "commands stopped"


class InterventionLog:
    """One entry for each episode of each cause."""

    __slots__ = ("_env", "_last_acted", "_motion", "entries")

    def __init__(self, env: Environment, motion: TrueMotion) -> None:
        self._env = env
        self._motion = motion
        self._last_acted: dict[Cause, float] = {}
        self.entries: list[Intervention] = []

    @property
    def acting(self) -> list[Cause]:
        """The causes whose episodes are still going on."""
        since = self._env.now - _EPISODE_GAP_TICKS
        return [cause for cause, last in self._last_acted.items() if last >= since]

    def note(self, cause: Cause) -> None:
        """Call this at every step in which the protection acts."""
        now = self._env.now
        if now - self._last_acted.get(cause, -inf) > _EPISODE_GAP_TICKS:
            entry = Intervention(now / TICKS_PER_S, self._motion.position_m, cause.value)
            self.entries.append(entry)
        self._last_acted[cause] = now


class EmergencyBrake:
    """The emergency brake: for overspeed until under the limit, and for a signal until at rest."""

    __slots__ = (
        "_lineside",
        "_log",
        "_motion",
        "_overspeed",
        "_to_a_stand",
        "max_excess_mps",
        "max_unavoidable_mps",
        "tripped",
    )

    def __init__(self, lineside: Lineside, motion: TrueMotion, log: InterventionLog) -> None:
        self._lineside = lineside
        self._motion = motion
        self._log = log
        self._overspeed = self._to_a_stand = self.tripped = False
        self.max_excess_mps = self.max_unavoidable_mps = 0.0

    def check(self, step_s: float) -> None:
        lineside, speed_mps = self._lineside, self._motion.speed_mps
        if lineside.busy and lineside.advance(step_s):
            self._to_a_stand = True
        if self._to_a_stand:
            self._log.note(Cause.SIGNAL)
            self._to_a_stand = speed_mps > 0
        limit_mps = lineside.track.limit_mps(self._motion.position_m) if speed_mps else inf
        self._overspeed = speed_mps >= limit_mps and self._judge(speed_mps, limit_mps)
        self.tripped = self._overspeed or self._to_a_stand

    def _judge(self, speed_mps: float, limit_mps: float) -> bool:
        """Share an excess between physics and the controller, and say whether it trips."""
        excused_mps = min(speed_mps, self._lineside.attainable_limit_mps())
        self.max_unavoidable_mps = max(self.max_unavoidable_mps, excused_mps - limit_mps)
        self.max_excess_mps = max(self.max_excess_mps, speed_mps - excused_mps)
        trips = self._overspeed or speed_mps - excused_mps > _TRIP_MARGIN_MPS
        if trips:
            self._log.note(Cause.OVERSPEED)
        return trips
