"""The friction brake."""

from ...common.scalars import clip
from ...common.units import KILO
from ...scenarios.nominal.train import Train
from .actuators import Lag


class Brake:
    """A lagged force on every axle, which gets the adhesion that regeneration leaves."""

    __slots__ = ("_demand_n", "_gain", "_grip_n", "_lag", "force_n", "full_n", "work_j")

    def __init__(self, train: Train, gain: float = 1.0) -> None:
        """It gives `gain` times the force that it is asked for, up to the `train`'s greatest."""
        self._gain = gain
        self._grip_n = train.adhesion * train.weight_n
        self._lag = Lag(train.brake_lag_s)
        self._demand_n = 0.0
        self.full_n = train.brake_force_kn * KILO
        self.force_n = 0.0
        self.work_j = 0.0

    @property
    def greatest_n(self) -> float:
        """What the rails let it give alone."""
        return min(self.full_n, self._grip_n)

    def set_grip(self, grip_n: float) -> None:
        self._grip_n = grip_n

    def request(self, force_n: float) -> None:
        self._demand_n = clip(self._gain * force_n, 0.0, self.full_n)

    def respond(self, motor_force_n: float, emergency: bool, step_s: float) -> None:
        """Set the force of the coming step."""
        if not (self._demand_n or self._lag.value or emergency):
            self.force_n = 0.0
            return
        force_n = self._lag.follow(self.full_n if emergency else self._demand_n, step_s)
        grip_n = self._grip_n + motor_force_n if motor_force_n < 0.0 else self._grip_n
        self.force_n = force_n if force_n < grip_n else grip_n
