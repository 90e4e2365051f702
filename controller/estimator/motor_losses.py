"""The motor's losses, fitted to its electrical power, force and speed."""

from math import sqrt

from ...common.scalars import clip
from ...signals import CYCLE_S
from .deadband import Deadband

# All assumed.
_LEAST, _MOST = 0.0, 3.0
_PRIOR_DEVIATION = 0.5
_WANDER = 0.001  # over a second
_SPEED_ERROR_MPS = 0.03  # of a second's mean
# The wheel's power is about this many times the loss, so an error of speed counts that much more.
_POWER_PER_LOSS = 12.0
_CREDIBLE_DEVIATIONS = 4.0
_BAND = 0.05


class MotorLosses:
    """A scalar Kalman filter on the loss factor k in: electrical = wheel + k × nominal loss."""

    def __init__(self) -> None:
        self.factor = self._confirmed = 1.0
        self.steady = Deadband(1.0, _BAND)
        self._variance = _PRIOR_DEVIATION**2
        self._bound()
        self._clear()

    def add(self, loss_w: float, nominal_loss_w: float, force_n: float, step_s: float) -> None:
        """Take the means of a step whose readings are all trusted."""
        cycles = step_s / CYCLE_S
        self._samples += cycles
        self._loss_w += cycles * loss_w
        self._nominal_w += cycles * nominal_loss_w
        self._force_n += cycles * abs(force_n)

    def fit(self, noise_w: float, speed_doubt_mps: float) -> None:
        """Close a second. `noise_w` is the deviation of one cycle's loss."""
        self._variance += _WANDER**2
        if count := self._samples:
            nominal_w = self._nominal_w / count
            by_speed_w = self._force_n / count * (_SPEED_ERROR_MPS + speed_doubt_mps)
            spread = nominal_w**2 * self._variance + noise_w**2 / count + by_speed_w**2
            gain = self._variance * nominal_w / spread
            factor = self.factor + gain * (self._loss_w / count - self.factor * nominal_w)
            self.factor = clip(factor, _LEAST, _MOST)
            self._variance *= 1 - gain * nominal_w
            self.steady.follow(self.factor, sqrt(self._variance))
        self._bound()
        self._clear()

    def confirm(self) -> None:
        """The force's sensor has shown that it has no offset, so the fit so far stands."""
        self._confirmed = self.factor

    def retract(self) -> None:
        """The force's sensor is false, and may have been so since it was last confirmed."""
        self.factor, self._variance = self._confirmed, _PRIOR_DEVIATION**2
        self.steady.follow(self.factor, 0.0)
        self._bound()
        self._clear()

    def rescale(self, change: float) -> None:
        """All speeds so far were too high by this factor."""
        self._variance += (_POWER_PER_LOSS * (change - 1)) ** 2
        self._bound()

    def _bound(self) -> None:
        reach = _CREDIBLE_DEVIATIONS * sqrt(self._variance)
        self.below: float = min(reach, self.factor - _LEAST)
        """How far below `factor` the truth may still lie."""
        self.above: float = min(reach, _MOST - self.factor)

    def _clear(self) -> None:
        self._samples = self._loss_w = self._nominal_w = self._force_n = 0.0
