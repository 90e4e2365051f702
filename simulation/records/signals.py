"""What a run records of its controller: the channels of `signals.csv`, and the predictions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...common.units import KILO, KMH, Floats


class RecordedSignal(NamedTuple):
    field: str
    """Of the `Measurement`, `Estimate`, `Demand` or `Command`."""
    in_si: float
    unit: str
    meaning: str


def _in_si(prefix: str, **meanings: str) -> dict[str, RecordedSignal]:
    """Each field under its name in railway units."""
    signals = {}
    for field, meaning in meanings.items():
        stem, _, suffix = field.rpartition("_")
        suffix, in_si, unit = _UNITS.get(suffix, (suffix, 1.0, "-"))
        name = "_".join(filter(None, (prefix, stem, suffix)))
        signals[name] = RecordedSignal(field, in_si, unit, f"{prefix.capitalize()} {meaning}")
    return signals


_UNITS = {
    "m": ("m", 1.0, "m"),
    "mps": ("kmh", KMH, "km/h"),
    "n": ("kn", KILO, "kN"),
    "w": ("kw", KILO, "kW"),
    "c": ("c", 1.0, "°C"),
    "kg": ("kg", 1.0, "kg"),
}
_STATES = {
    "position_m": "position",
    "speed_mps": "speed",
    "soc": "state of charge",
    "battery_c": "temperature of the battery",
    "stack_c": "temperature of the stack",
    "ambient_c": "temperature of the air",
}
_ACTUATORS = {
    "motor_force_n": "motor force",
    "brake_force_n": "friction brake force",
    "fuel_cell_w": "power of the fuel cell",
}
MEASURED = _in_si(
    "measured",
    **_STATES,
    **_ACTUATORS,
    motor_w="power of the motors",
    auxiliary_w="power of the auxiliaries",
    cooling_w="power of the chiller",
    battery_w="power of the battery",
    tank_kg="hydrogen in the tank",
)
COMMANDED = _in_si("commanded", **_ACTUATORS, heat_removal_w="removal of the battery's heat")
ESTIMATED = _in_si(
    "estimated",
    **_STATES,
    mass_kg="mass",
    resistance_n="resistance, with gravity",
    base_load_w="load of auxiliaries and chiller",
    drag_factor="running resistance over the data sheet's",
    motor_loss_factor="motor losses over the data sheet's",
    battery_heat_factor="battery heat over the data sheet's",
)
DEMANDED = _in_si("demanded", force_n="force at the wheel, before the safety layer")
SET_BY = {
    f"{name}_set_by": RecordedSignal(
        name, 1.0, "-", f"Layer that set the {name.replace('_', ' ')}'s command"
    )
    for name in ("motor", "brake", "fuel_cell", "cooling")
}
SIGNALS = MEASURED | COMMANDED | ESTIMATED | DEMANDED | SET_BY

PREDICTED = (
    *("time_s", "position_m", "speed_kmh", "soc", "battery_c"),
    *("motor_force_kn", "brake_force_kn", "fuel_cell_kw", "battery_kw", "cooling_kw"),
    *("time_price_g_per_s", "charge_price_g_per_kwh", "heat_price_g_per_kwh"),
)


@dataclass(frozen=True, slots=True, eq=False)
class Prediction:
    """What one re-plan expected of the rest of the journey."""

    values: NDArray[np.float32]
    """A row for each name in `PREDICTED`, and a column for each node."""
    binding: Mapping[str, NDArray[np.bool_]]
    """For each limit that binds at all, whether it does so in the stage from each node."""

    @property
    def time_s(self) -> float:
        """When the plan starts."""
        return float(self.values[0, 0])

    @property
    def trace(self) -> dict[str, Floats]:
        """Forces, powers and prices are those of the stage that starts at the node."""
        return dict(zip(PREDICTED, self.values.astype(np.float64), strict=True))

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<Prediction from {self.time_s:.1f} s, {self.values.shape[1]} nodes>"


def joined(predictions: Sequence[Prediction]) -> dict[str, Any]:
    """Each column of them all, end to end, with where each `starts`, and a row for each limit."""
    sizes = [each.values.shape[1] for each in predictions]
    starts = np.cumsum([0, *sizes[:-1]])
    limits = sorted({name for each in predictions for name in each.binding})
    binding = np.zeros((len(limits), sum(sizes)), bool)
    for start, each in zip(starts, predictions, strict=True):
        for name, nodes in each.binding.items():
            binding[limits.index(name), start : start + len(nodes)] = nodes
    values = np.concatenate([each.values for each in predictions], axis=1)
    columns = dict(zip(PREDICTED, values, strict=True))
    return columns | {"starts": starts, "limits": np.array(limits, str), "binding": binding}
