"""The traction motors."""

from ...common.scalars import clip
from ...common.units import KILO
from ...scenarios.nominal.train import Train
from .actuators import Lag, output_for_power


class TrueMotor:
    """A lagged force, within the limits of force, power, regeneration and adhesion."""

    __slots__ = (
        "_demand_n",
        "_driven_share",
        "_lag",
        "_least_n",
        "_nominal",
        "_requested_n",
        "_speed_mps",
        "force_n",
        "greatest_n",
        "loss_j",
        "power_w",
        "regeneration_j",
        "traction_j",
    )

    def __init__(self, train: Train) -> None:
        self._nominal = train.motor
        self._driven_share = train.driven_share
        self._lag = Lag(train.motor.lag_s)
        self._requested_n = self._demand_n = self._speed_mps = 0.0
        self.force_n = self.power_w = 0.0
        self.loss_j = self.traction_j = self.regeneration_j = 0.0
        self.set_grip(train.adhesion * train.weight_n)

    @property
    def is_asked_to_pull(self) -> bool:
        return self._requested_n > 0.0

    def set_grip(self, grip_n: float) -> None:
        """`grip_n` is what the rails give all the axles together."""
        self.greatest_n = min(self._nominal.force_kn * KILO, self._driven_share * grip_n)
        self._least_n = -min(self._nominal.most_regeneration_n, self._driven_share * grip_n)
        self._lag.value = clip(self._lag.value, self._least_n, self.greatest_n)
        self.request(self._requested_n)

    def request(self, force_n: float) -> None:
        self._requested_n = force_n
        self._demand_n = clip(force_n, self._least_n, self.greatest_n)

    def respond(self, speed_mps: float, traction_cut: bool, step_s: float) -> None:
        """Set the force and the electrical power of the coming step."""
        nominal, lag = self._nominal, self._lag
        force_n = lag.follow(self._demand_n, step_s)
        # The lag is held at the limit too, or it would have to unwind before the force could fall.
        if force_n > 0.0:
            limit_n = 0.0 if traction_cut else nominal.traction_limit_n(speed_mps)
            if lag.value > limit_n:
                lag.value = limit_n
            if force_n > limit_n:
                force_n = limit_n
        elif force_n < 0.0:
            limit_n = 0.0 - nominal.regeneration_limit_n(speed_mps)
            if lag.value < limit_n:
                lag.value = limit_n
            if force_n < limit_n:
                force_n = limit_n
        self._speed_mps = speed_mps
        self.force_n = force_n
        self.power_w = nominal.electrical_w(force_n, speed_mps) if force_n else 0.0

    def cut_to(self, power_w: float) -> None:
        """Weaken the force, driving or regenerating, until the electrical power is `power_w`."""
        electrical_w, speed_mps = self._nominal.electrical_w, self._speed_mps
        self.force_n = output_for_power(power_w, self.force_n, lambda f: electrical_w(f, speed_mps))
        self._lag.value = self.force_n
        self.power_w = power_w

    def advance(self, distance_m: float, step_s: float) -> None:
        force_n = self.force_n
        self.loss_j += (self.power_w - force_n * self._speed_mps) * step_s
        if force_n > 0.0:
            self.traction_j += force_n * distance_m
        else:
            self.regeneration_j -= force_n * distance_m
