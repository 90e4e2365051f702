"""A TTOBench train: mass, resistance, and the limits of its motors and brakes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ....nominal.train import Train
from ...result import Reading
from ..conversions import adhesion_for
from ..detect import FileFormat, note_ttobench_metadata
from ..notes import listed
from ..tree import Node, require_rising
from .quantities import (
    KILOGRAMS,
    KILONEWTONS,
    KILOWATTS,
    KMH_UNITS,
    METRES,
    MPS2,
    NEWTONS,
    PER_SPEED,
    PER_SPEED_SQUARED,
    SHARE,
    SQUARE_METRES,
    Quantity,
    Units,
    quantity,
    rows,
    tidy,
)

_MOST_ROTARY_ALLOWANCE = 0.5


def _rotary_allowance(rho: Quantity) -> float:
    """Files give either the allowance, 0.06, or the factor, 1.06. ms-eetc takes both too."""
    value = rho.not_negative()
    allowance = tidy(value - 1) if value >= 1 else value
    if allowance > _MOST_ROTARY_ALLOWANCE:
        raise rho.node.error(f"{value:g} is neither an allowance nor a factor; check its unit")
    if value >= 1:
        rho.node.account.understood.append(f"rho of {value:g} as an allowance of {allowance:g}")
    return allowance


def _efficiency(cell: Quantity) -> float:
    value = cell.positive()
    if not 0.01 < value <= 1:
        raise cell.node.error(f"this is an efficiency of {100 * value:g}%; check its unit")
    return value


@dataclass(frozen=True, slots=True)
class _Field:
    key: str
    units: Units
    convert: Callable[[Quantity], float] = Quantity.positive
    is_optional: bool = False


_VEHICLE = {
    "mass": _Field("mass_kg", KILOGRAMS),
    "rho": _Field("rotary_allowance", SHARE, _rotary_allowance, is_optional=True),
    "length": _Field("length_m", METRES, Quantity.not_negative, is_optional=True),
    "max speed": _Field("max_speed_kmh", KMH_UNITS),
    "max acceleration": _Field("max_acceleration_mps2", MPS2, is_optional=True),
    "max deceleration": _Field("max_deceleration_mps2", MPS2, is_optional=True),
    "max pn braking force": _Field(
        "brake_force_kn", KILONEWTONS, Quantity.not_negative, is_optional=True
    ),
    "rolling resistance r0": _Field("davis_a_n", NEWTONS, Quantity.not_negative),
    "rolling resistance r1": _Field("davis_b_ns_per_m", PER_SPEED, Quantity.not_negative),
    "rolling resistance r2": _Field("davis_c_ns2_per_m2", PER_SPEED_SQUARED, Quantity.not_negative),
}
_MOTOR = {
    "max traction force": _Field("force_kn", KILONEWTONS),
    "max traction power": _Field("power_kw", KILOWATTS),
    "max reg braking force": _Field("regeneration_force_kn", KILONEWTONS, Quantity.not_negative),
    "max reg braking power": _Field("regeneration_power_kw", KILOWATTS, Quantity.not_negative),
    "efficiency traction": _Field("efficiency", SHARE, _efficiency, is_optional=True),
    "efficiency reg brake": _Field("regeneration_efficiency", SHARE, _efficiency, is_optional=True),
}
# The format defines these as 0 where a file leaves them out.
_UNUSED = ("num seats", "num coaches", "ETCS braking data")
_ZERO_IF_ABSENT = ("rho", "max pn braking force")


def read(root: Node) -> Reading:
    account = root.account
    note_ttobench_metadata(root, FileFormat.TRAIN)
    root.expect(("metadata", "tunnel resistance", *_VEHICLE, *_MOTOR), _UNUSED)
    values: dict[str, Any] = _values(root, _VEHICLE)
    motor = values["motor"] = _values(root, _MOTOR, "motor")
    if motor["regeneration_power_kw"] == 0:
        del motor["regeneration_power_kw"]
        motor["regeneration_force_kn"] = 0.0
    for name in _ZERO_IF_ABSENT:
        if not root.get(name):
            values[_VEHICLE[name].key] = 0.0
            account.understood.append(f"{name} is absent, which TTOBench defines as 0")
    if tunnels := root.get("tunnel resistance"):
        values["tunnel_drag"] = _tunnel_drag(tunnels)
    force_kn = max(motor["force_kn"], motor["regeneration_force_kn"])
    driven_kg = values["mass_kg"] * Train.model_fields["driven_share"].default
    values |= adhesion_for(force_kn, driven_kg, root["max traction force"])
    absent = [n for n in ("length", "efficiency traction", "tunnel resistance") if not root.get(n)]
    kept = listed([*absent, "driven share", "auxiliaries", "fuel cell", "battery", "cooling"])
    account.assume(f"the scenario's own values for what the file lacks: {kept}")
    return account.reading(Train, values)


def _values(root: Node, fields: dict[str, _Field], *table: str) -> dict[str, float]:
    values = {}
    for name, field in fields.items():
        if node := root.get(name) if field.is_optional else root[name]:
            cell = quantity(node, field.units)
            values[field.key] = field.convert(cell)
            root.account.places[*table, field.key] = cell.node.place
    return values


def _tunnel_drag(node: Node) -> dict[str, list[float]]:
    table = rows(node, {"cross section": SQUARE_METRES, "coefficient": PER_SPEED_SQUARED}, least=1)
    table.sort(key=lambda row: row[0].positive())
    areas = [area.positive() for area, _ in table]
    require_rising("cross section", [area.node for area, _ in table], areas, "m²")
    node.account.places["tunnel_drag",] = node.place
    return {"cross_section_m2": areas, "extra_ns2_per_m2": [c.not_negative() for _, c in table]}
