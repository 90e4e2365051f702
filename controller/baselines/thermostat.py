"""Battery cooling by temperature alone."""

from ...scenarios.train import Train
from ...scenarios.units import KILO

_BAND_K = 0.5


def thermostat_w(train: Train, battery_c: float, below_limit_k: float) -> float:
    """Full cooling from `below_limit_k` under the limit, fading to none over a band below that."""
    share = 1 + (battery_c - train.battery.max_c + below_limit_k) / _BAND_K
    return min(max(share, 0.0), 1.0) * train.cooling.max_kw * KILO
