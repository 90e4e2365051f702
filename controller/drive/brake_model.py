"""The friction brake as the controller follows it: from its own commands, and by identification."""

from collections import deque
from itertools import islice
from math import ceil, exp, expm1

import numpy as np

from ...common.units import KILO, Floats
from ...scenarios.nominal.train import Train
from ...signals import CYCLE_S
from ..envelope.limits import BrakeFit
from ..envelope.margins import RELEASED_SHARE

# The multiples of the data sheet's delay and lag that are tried against the measured force.
_FACTORS = 1.1 ** np.arange(-8, 12)
_GAINS = (0.4, 2.0)
# A fit counts once the force has reached this share of the brake's, if it leaves less than this
# share unexplained. Readings that would spoil a fit are taken for a sensor's fault, and dropped.
_TELLING_SHARE = 0.1
_MOST_RESIDUAL = 0.1
_BATCH_CYCLES = 5
# In less than this share of its lag, a further force does too little to be worth its long release.
_USEFUL_LAGS = 0.35
# Beyond this share of the grip, it may be the rails that limit the force.
_SURE_GRIP_SHARE = 0.5
_GREATEST_BOOST = 3.0
_LONGEST_LINK_DELAY_S = 2.0
_NOTHING_SHARE, _SAME_SHARE = 1e-4, 0.01


def _decay(lag_s: float) -> float:
    return exp(-CYCLE_S / lag_s) if lag_s else 0.0


class BrakeModel:
    """A gain, a delay and a first-order lag. Forces are at the wheel."""

    def __init__(self, train: Train) -> None:
        self._train = train
        self._rated_n = train.brake_force_kn * KILO
        cycles = ceil((_FACTORS[-1] * train.brake_delay_s + _LONGEST_LINK_DELAY_S) / CYCLE_S) + 2
        self._commands = deque([0.0] * cycles, cycles)
        """The newest first."""
        self._same_cycles = self._memory_cycles = cycles
        self._trial = _Trial(train, cycles)
        self._gain = self._slowness = 1.0
        self.fit: BrakeFit | None = None
        """None until the brake has been applied firmly enough to be measured."""
        self.delay_s, self.lag_s = train.brake_delay_s, train.brake_lag_s
        self.force_n, self._is_off, self._link_delay_s = 0.0, True, -1.0
        self.coming_n: list[float] = []
        """The forces that have been commanded and have not reached the lag, a cycle apart."""

    @property
    def full_n(self) -> float:
        return self._gain * self._rated_n

    @property
    def is_steady(self) -> bool:
        """Whether further cycles with the same command would change nothing."""
        if self._same_cycles <= self._memory_cycles:
            return False
        return self._is_off or abs(self.force_n - self.coming_n[-1]) < _SAME_SHARE * self.force_n

    @property
    def impulse_ns(self) -> float:
        """What the brake will still give if it is released now."""
        return self.lag_s * self.force_n + CYCLE_S * sum(self.coming_n)

    def force_after_n(self, ahead_s: float) -> float:
        """A short while from now, if the last command holds."""
        if self._is_off:
            return 0.0
        force_n, decay, coming_n = self.force_n, _decay(self.lag_s), self.coming_n
        for cycle in range(round(ahead_s / CYCLE_S)):
            target_n = coming_n[min(cycle, len(coming_n) - 1)]
            force_n = target_n + decay * (force_n - target_n)
        return force_n

    def boost_for(self, force_n: float) -> float:
        """The gain on the missing force that a step to this force leaves room for."""
        if self.fit is None:
            return 0.0
        return min(max(self.full_n / max(force_n, 1.0) - 1, 0.0), _GREATEST_BOOST)

    def committed_ns(self, within_s: float) -> float:
        """What the brake will give within this time if it is released now."""
        if within_s < self.delay_s:
            return (self.force_n + self.force_after_n(within_s)) / 2 * max(within_s, 0.0)
        left_s = self.lag_s - self._lagging_s(within_s - self.delay_s)
        return self.impulse_ns - self.force_after_n(self.delay_s) * left_s

    def _lagging_s(self, free_s: float) -> float:
        return -self.lag_s * expm1(-free_s / self.lag_s) if self.lag_s else 0.0

    def force_for_n(self, impulse_ns: float, within_s: float) -> float:
        """The steady command that gives this impulse within this time; 0 if it is too late."""
        free_s = within_s - self.delay_s
        if free_s < 2 * CYCLE_S:
            return 0.0
        force_n = (impulse_ns - self.committed_ns(within_s)) / (free_s - self._lagging_s(free_s))
        return force_n if free_s > _USEFUL_LAGS * self.lag_s else min(force_n, self.coming_n[-1])

    def is_released(self, ahead_s: float) -> bool:
        """Whether it is off a short while from now, and will stay off."""
        if self._is_off:
            return True
        most_n = RELEASED_SHARE * self._rated_n
        later_n = self.coming_n[round(ahead_s / CYCLE_S) :]
        return self.force_after_n(ahead_s) <= most_n and max(later_n, default=0.0) <= most_n

    def command_n(self, force_n: float) -> float:
        """The command that gives this force. Call it once in each cycle."""
        command_n = force_n / self._gain if force_n < self.full_n else self._rated_n
        is_same = abs(command_n - self._commands[0]) <= _SAME_SHARE * command_n
        self._same_cycles = self._same_cycles + 1 if is_same else 1
        self._commands.appendleft(command_n)
        return command_n

    def step(self, read_n: float | None, grip_n: float, link_delay_s: float) -> None:
        """Move on by a cycle. `read_n` is the mean force measured over it, if there is one."""
        if (
            self._same_cycles > self._memory_cycles
            and not self._commands[0]
            and self.force_n <= _NOTHING_SHARE * self._rated_n
        ):
            self.force_n, self._is_off = 0.0, True
            if link_delay_s == self._link_delay_s:
                return
        self._is_off, self._link_delay_s = False, link_delay_s
        commands, link_delay_s = self._commands, min(link_delay_s, _LONGEST_LINK_DELAY_S)
        state_n = None
        if fitted := self._trial.step(commands, read_n, grip_n, link_delay_s):
            self.fit, state_n = fitted
            self._gain, self._slowness = self.fit
            self.lag_s = self._slowness * self._train.brake_lag_s
        self.delay_s = self._slowness * self._train.brake_delay_s + link_delay_s
        cycles = round(self.delay_s / CYCLE_S)
        forces_n = [min(self._gain * x, grip_n) for x in islice(commands, cycles + 1)]
        arrived_n = forces_n.pop()
        if state_n is None:
            state_n = arrived_n + _decay(self.lag_s) * (self.force_n - arrived_n)
        self.force_n, self.coming_n = min(state_n, grip_n), forces_n[::-1] or [arrived_n]


class _Trial:
    """Least squares for the gain, in a bank of models that differ in their response."""

    def __init__(self, train: Train, cycles: int) -> None:
        """`cycles` is the number of commands that are remembered."""
        self._delays = _FACTORS * train.brake_delay_s / CYCLE_S
        self._ages = np.arange(float(cycles))
        self._rated_n = train.brake_force_kn * KILO
        self._decays = np.array([_decay(lag_s) for lag_s in _FACTORS * train.brake_lag_s])
        self._telling_n = _TELLING_SHARE * self._rated_n
        self._forces = np.zeros(len(_FACTORS))
        self._sums = np.zeros((3, len(_FACTORS)))
        """Of model², model × reading and reading²."""
        self._batch: list[tuple[Floats, float]] = []
        """Twice the models' mean forces over each cycle, and the reading."""
        self._peak_n = 0.0

    def step(
        self, commands: deque[float], read_n: float | None, grip_n: float, link_delay_s: float
    ) -> tuple[BrakeFit, float] | None:
        """A new fit, if there is one, and the force now by it."""
        delays = self._delays + link_delay_s / CYCLE_S if link_delay_s else self._delays
        targets = np.interp(delays, self._ages, np.fromiter(commands, float))
        before, self._forces = self._forces, targets + self._decays * (self._forces - targets)
        sure_n = _SURE_GRIP_SHARE * grip_n
        if read_n is None or (self._rated_n > sure_n and self._forces.max() > sure_n):
            return None
        self._batch.append((before + self._forces, read_n))
        if len(self._batch) < _BATCH_CYCLES:
            return None
        doubled, readings = map(np.array, zip(*self._batch, strict=True))
        # The batch in which the force first rises cannot tell a weak brake from a quick one.
        is_telling = self._peak_n >= self._telling_n
        self._batch, self._peak_n = [], max(self._peak_n, readings.max())
        sums = self._sums.copy()
        sums[0] += (doubled * doubled).sum(axis=0) / 4
        sums[1] += readings @ doubled / 2
        sums[2] += readings @ readings
        if not is_telling:
            self._sums = sums
            return None
        gains = sums[1] / np.maximum(sums[0], 1e-9)
        residuals = np.where(
            (gains > _GAINS[0]) & (gains < _GAINS[1]), sums[2] - gains * sums[1], np.inf
        )
        best = int(residuals.argmin())
        if residuals[best] > _MOST_RESIDUAL**2 * sums[2, best]:
            return None
        self._sums = sums
        fit = BrakeFit(float(gains[best]), float(_FACTORS[best]))
        return fit, fit.gain * float(self._forces[best])
