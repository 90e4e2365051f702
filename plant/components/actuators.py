"""What the actuators share: a transport delay, a first-order lag, and giving way to a power cap."""

from collections import deque
from collections.abc import Callable
from math import expm1, nan

from ..clock import Process, SimClock, ticks

# In newtons or watts. A lag that has come this close has arrived, so a released brake gives 0.
_SETTLED = 1e-6


class DelayLine:
    """A process that hands each new command to an actuator, a fixed time after it was sent."""

    __slots__ = ("_catch_up", "_clock", "_delay", "_deliver", "_in_transit", "_last")

    def __init__(
        self,
        clock: SimClock,
        delay_s: float,
        catch_up: Callable[[], None],
        deliver: Callable[[float], None],
    ) -> None:
        self._clock = clock
        self._delay = ticks(delay_s)
        self._catch_up = catch_up
        self._deliver = deliver
        self._in_transit: deque[tuple[float, float]] = deque()
        self._last = nan
        clock.start(self._run)

    def send(self, value: float) -> None:
        if value == self._last:
            return
        # A controller's numpy scalar would otherwise spread through the state and slow every step.
        self._last = value = float(value)
        if not self._in_transit:
            self._clock.wake(self)
        self._in_transit.append((self._clock.now + self._delay, value))

    def _run(self) -> Process:
        clock, in_transit = self._clock, self._in_transit
        while True:
            while in_transit:
                yield clock.until(in_transit[0][0])
                self._catch_up()
                self._deliver(in_transit.popleft()[1])
            yield clock.sleep(self)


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
