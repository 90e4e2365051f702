"""The load that the auxiliaries want, which is more than they draw while they are shed."""

from math import sqrt

from ...common.units import KILO
from ...scenarios.nominal.train import Train
from ...signals import CYCLE_S
from . import noise
from .deadband import Deadband
from .power_faults import PowerFaultDetector

_GAIN_PER_S = 2.0
_MEMORY_SAMPLES = 200
# Shares of the nominal load: the deadband, and the change at which the mean starts afresh.
_BAND = 0.005
_STEP = 0.02


class AuxiliaryLoad:
    """A running mean of the readings. One that may be shed is only a lower bound."""

    def __init__(self, train: Train, link: PowerFaultDetector) -> None:
        self._mean_w = self._nominal_w = train.auxiliary_kw * KILO
        self._drawn_w, self._cooling_w = link.auxiliary_w, link.cooling_w
        self._samples = 0
        self.auxiliary = Deadband(self._nominal_w, _BAND * self._nominal_w)
        self.follow(link, 0.0)
        self.publish(link)

    def follow(self, link: PowerFaultDetector, step_s: float) -> None:
        share = _GAIN_PER_S * step_s if _GAIN_PER_S * step_s < 1 else 1.0
        self._cooling_w += share * (link.cooling_w - self._cooling_w)
        if link.may_be_shedding:
            self._drawn_w += share * (link.auxiliary_w - self._drawn_w)
            if self._drawn_w > self._mean_w:
                self._mean_w, self._samples = self._drawn_w, 0
        else:
            if abs(link.auxiliary_w - self._mean_w) > _STEP * self._nominal_w * link.noise_factor:
                self._samples = 0
            cycles = round(step_s / CYCLE_S) or 1
            if self._samples < _MEMORY_SAMPLES:
                self._samples += cycles
            self._mean_w += (link.auxiliary_w - self._mean_w) * cycles / self._samples
            self._drawn_w = self._mean_w
        self.base_w: float = self._mean_w + self._cooling_w
        """The auxiliaries, and what the chiller draws."""

    def publish(self, link: PowerFaultDetector) -> None:
        deviation_w = noise.RATING_SHARE * link.noise_factor * self._nominal_w
        self.auxiliary.follow(max(self._mean_w, 0.0), deviation_w / sqrt(self._samples or 1))
