"""The battery's loss of capacity by cycling, after Wang et al. (2011)."""

from math import exp

from ..scenarios.maps import interpolate
from ..scenarios.units import GAS_CONSTANT_J_PER_MOL_K, HOUR, ZERO_CELSIUS_K

_C_RATES = (0.5, 2.0, 6.0, 10.0)
_PREFACTORS = (31630.0, 21681.0, 12934.0, 15512.0)
_ACTIVATION_J_PER_MOL = 31700.0
_ACTIVATION_PER_C_RATE = 370.3
_EXPONENT = 0.55
_CELL_AH = 2.2


class Ageing:
    """Loss = k(c, T) Ah^0.55. Its 1/0.55th power is linear in Ah, so that is what adds up."""

    __slots__ = ("_damage",)

    def __init__(self) -> None:
        self._damage = 0.0

    @property
    def capacity_loss_percent(self) -> float:
        return float(self._damage**_EXPONENT)

    def advance(self, c_rate: float, battery_c: float, step_s: float) -> None:
        # The law is not extrapolated past the highest rate that it was fitted at.
        fitted = c_rate if c_rate < _C_RATES[-1] else _C_RATES[-1]
        activation = _ACTIVATION_J_PER_MOL - _ACTIVATION_PER_C_RATE * fitted
        thermal = GAS_CONSTANT_J_PER_MOL_K * (battery_c + ZERO_CELSIUS_K)
        severity = interpolate(fitted, _C_RATES, _PREFACTORS) * exp(-activation / thermal)
        self._damage += severity ** (1 / _EXPONENT) * c_rate * _CELL_AH * step_s / HOUR
