"""The charge-sustaining split: the fuel cell follows the load within a band."""

import numpy as np

from ...scenarios.powertrain import FuelCell
from ...scenarios.units import KILO, Floats

_BIASES = np.linspace(-1, 1, 21).tolist()


def band_w(fuel_cell: FuelCell, available_w: float, bias: float) -> tuple[float, float]:
    """The least and most power. A bias up to 1 lifts the floor; down to −1, it lowers the cap."""
    most_w = min(fuel_cell.max_kw * KILO, available_w)
    least_w = min(fuel_cell.min_kw * KILO, most_w)
    span_w = most_w - least_w
    return least_w + max(bias, 0.0) * span_w, most_w + min(bias, 0.0) * span_w


def sustaining_bias(
    fuel_cell: FuelCell, available_w: float, loads_w: Floats, durations_s: Floats, missing_j: float
) -> float:
    """The bias at which the battery gains `missing_j` over these loads."""
    gains_j = [
        (loads_w.clip(*band_w(fuel_cell, available_w, bias)) - loads_w) @ durations_s
        for bias in _BIASES
    ]
    return float(np.interp(missing_j, gains_j, _BIASES))
