"""What the actuators share: a transport delay, a first-order lag, and giving way to a power cap."""

from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from math import expm1, inf, nan

from ..clock import ticks

# In newtons or watts. A lag that has come this close has arrived, so a released brake gives 0.
_SETTLED = 1e-3


class DelayLine:
    """Hands each new command to its actuator, a fixed time after it was sent."""

    __slots__ = ("_delays", "_in_transit", "_last", "_receivers", "due")

    def __init__(self, actuators: Sequence[tuple[float, Callable[[float], None]]]) -> None:
        """Each actuator is its delay in seconds, and what takes its command."""
        self._delays = [ticks(delay_s) for delay_s, _ in actuators]
        self._receivers = [receiver for _, receiver in actuators]
        self._last: Sequence[float] = [nan] * len(actuators)
        self._in_transit: list[tuple[float, int, float]] = [(inf, 0, nan)]
        self.due = inf
        """When the next command arrives."""

    def send(self, values: Sequence[float], now: float) -> None:
        last, self._last = self._last, values
        for index, value in enumerate(values):
            if value != last[index]:
                # A numpy scalar would otherwise spread through the state and slow every step.
                heappush(self._in_transit, (now + self._delays[index], index, float(value)))
        self.due = self._in_transit[0][0]

    def deliver(self, now: float) -> None:
        in_transit = self._in_transit
        while in_transit[0][0] <= now:
            _, index, value = heappop(in_transit)
            self._receivers[index](value)
        self.due = in_transit[0][0]


class Lag:
    """A first-order lag, solved exactly for a target that is constant over the step."""

    __slots__ = ("_time_constant_s", "value")

    def __init__(self, time_constant_s: float) -> None:
        self._time_constant_s = time_constant_s
        self.value = 0.0

    def follow(self, target: float, step_s: float) -> float:
        """Move towards `target`, and return the mean over the step."""
        gap = self.value - target
        if -_SETTLED < gap < _SETTLED or not self._time_constant_s:
            self.value = target
            return target
        spans = step_s / self._time_constant_s
        closed = -expm1(-spans)
        self.value -= gap * closed
        return target + gap * closed / spans


def output_for_power(power_w: float, output: float, power_of: Callable[[float], float]) -> float:
    """The output, between 0 and `output`, at which `power_of` gives the smaller `power_w`."""
    # Power is nearly proportional to output, so scaling by the ratio converges in a few rounds.
    share = 1.0
    for _ in range(8):
        present_w = power_of(share * output)
        if not present_w:
            return 0.0
        ratio = power_w / present_w
        share = min(share * ratio, 1.0)
        if abs(ratio - 1) < 1e-6:
            break
    return share * output
