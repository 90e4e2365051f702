"""The train's overspeed trip, and the log of every time that it overrides its controller."""

from enum import StrEnum
from math import inf

from simpy import Environment

from ..scenarios.track import Track
from ..scenarios.units import KMH
from .clock import TICKS_PER_S, ticks
from .motion import Motion
from .records import Intervention

# Both assumed.
_TRIP_MARGIN_MPS = 5 * KMH
_EPISODE_GAP_TICKS = ticks(5.0)  # a cause that returns sooner than this is the same episode


class Cause(StrEnum):
    """Why the protection acts."""

    OVERSPEED = "overspeed"
    BATTERY_EMPTY = "battery at its least charge"
    BATTERY_FULL = "battery at its greatest charge"
    BATTERY_POWER = "battery power limit"
    BATTERY_HOT = "battery temperature limit"
    BAD_COMMAND = "command not finite"


class InterventionLog:
    """One entry for each episode of each cause."""

    __slots__ = ("_env", "_last_acted", "_motion", "entries")

    def __init__(self, env: Environment, motion: Motion) -> None:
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


class OverspeedTrip:
    """Trips at a margin above the speed limit, and resets once the train is under the limit."""

    __slots__ = ("_log", "_motion", "_track", "max_excess_mps", "tripped")

    def __init__(self, track: Track, motion: Motion, log: InterventionLog) -> None:
        self._track = track
        self._motion = motion
        self._log = log
        self.tripped = False
        self.max_excess_mps = 0.0

    def check(self) -> None:
        excess_mps = self._motion.speed_mps - self._track.limit_mps(self._motion.position_m)
        if excess_mps < 0:
            self.tripped = False
            return
        self.max_excess_mps = max(self.max_excess_mps, excess_mps)
        if self.tripped or excess_mps > _TRIP_MARGIN_MPS:
            self.tripped = True
            self._log.note(Cause.OVERSPEED)
