"""The battery's chiller."""

from ...common.scalars import clip
from ...common.units import KILO
from ...scenarios.nominal import powertrain
from .actuators import Lag, output_for_power

# Assumed: the capacity fades to nothing over the last kelvins above the evaporator's temperature.
_EVAPORATOR_C = 0.0
_FADE_K = 5.0


class TrueCooling:
    """A lagged removal of heat, paid for in electricity through the coefficient of performance."""

    __slots__ = (
        "_ambient_c",
        "_capacity_w",
        "_cop_at",
        "_demand_w",
        "_lag",
        "_rated_w",
        "available_w",
        "heat_w",
        "power_w",
    )

    def __init__(self, nominal: powertrain.Cooling) -> None:
        self._rated_w = self._capacity_w = self.available_w = nominal.max_kw * KILO
        self._cop_at = nominal.cop_at
        self._lag = Lag(nominal.lag_s)
        self._demand_w = self._ambient_c = 0.0
        self.heat_w = self.power_w = 0.0

    def set_lost(self, lost: bool) -> None:
        self._capacity_w = 0.0 if lost else self._rated_w
        self.available_w = min(self.available_w, self._capacity_w)
        if lost:
            self._lag.value = 0.0

    def request(self, heat_w: float) -> None:
        self._demand_w = clip(heat_w, 0.0, self._rated_w)

    def respond(self, battery_c: float, ambient_c: float, step_s: float) -> None:
        """Set the heat removal and the electrical power of the coming step."""
        most_w = self._capacity_w
        if battery_c < _EVAPORATOR_C + _FADE_K:
            most_w *= max(battery_c - _EVAPORATOR_C, 0.0) / _FADE_K
        self.available_w = most_w
        target_w = self._demand_w if self._demand_w < most_w else most_w
        if not (target_w == self.heat_w == self._lag.value and ambient_c == self._ambient_c):
            self._ambient_c = ambient_c
            self.heat_w = heat_w = self._lag.follow(target_w, step_s)
            self.power_w = heat_w and heat_w / self._cop_at(heat_w, ambient_c)

    def cut_to(self, power_w: float) -> None:
        """Remove only the heat that `power_w` pays for."""
        self._lag.value = self.heat_w = output_for_power(power_w, self.heat_w, self._power_for)
        self.power_w = power_w

    def _power_for(self, heat_w: float) -> float:
        return heat_w / self._cop_at(heat_w, self._ambient_c) if heat_w else 0.0
