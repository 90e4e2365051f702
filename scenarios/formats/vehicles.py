"""One railtoolkit vehicle, with the defaults that TrainRuns.jl gives it."""

from dataclasses import dataclass

from ..maps import ForceCurve
from ..spelling import either
from ..units import KILO
from .account import quoted
from .nodes import Node, require_rising

_POWERED = ("traction unit", "multiple unit")
_TYPES = (*_POWERED, "passenger", "freight")
_COMMON_KEYS = (
    *("id", "name", "vehicle_type", "length", "mass", "load_limit", "speed_limit"),
    *("rotation_mass", "base_resistance", "air_resistance"),
)
_POWERED_KEYS = ("mass_traction", "a_braking", "tractive_effort")
_UNUSED_KEYS = ("UUID", "picture", "power_type")
_MOST_TONNES = 2_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Vehicle:
    node: Node
    is_powered: bool
    length_m: float
    empty_kg: float
    load_kg: float
    driven_kg: float
    """The part of the empty mass that rests on driven axles."""
    rotation_factor: float
    base_permille: float
    rolling_permille: float
    air_permille: float
    max_speed_kmh: float | None
    braking_mps2: float | None
    effort: ForceCurve | None

    @property
    def loaded_kg(self) -> float:
        return self.empty_kg + self.load_kg


def is_powered(node: Node) -> bool:
    kind = node["vehicle_type"]
    if not kind.is_word(*_TYPES):
        raise kind.error(f"{quoted(kind.text())} is no type of vehicle; use {either(_TYPES)}")
    return kind.is_word(*_POWERED)


def vehicle(node: Node, in_passenger_train: bool) -> Vehicle:
    powered = is_powered(node)
    rolls = powered or in_passenger_train  # the formula for freight wagons has no such term
    used = [*_COMMON_KEYS, *_POWERED_KEYS * powered, *["rolling_resistance"] * rolls]
    node.expect(used, (*_UNUSED_KEYS, *_POWERED_KEYS, "rolling_resistance"))

    def number(key: str, default: float, least: float = 0.0, most: float = KILO) -> float:
        if given := node.get(key):
            return given.number(least, most)
        node.account.doubt(f"{key} of {default:g} for {quoted(node['id'].text())}")
        return default

    tonnes, load = node["mass"].positive(), node.get("load_limit")
    load_tonnes = load.number(least=0) if load else 0.0
    if tonnes + load_tonnes > _MOST_TONNES:
        problem = f"with its load the vehicle has {tonnes + load_tonnes:.10g} t"
        raise node["mass"].error(f"{problem}; give mass and load_limit in tonnes")
    limit = node.get("speed_limit")
    braking = node.get("a_braking") if powered else None
    effort = node.get("tractive_effort") if powered else None
    return Vehicle(
        node=node,
        is_powered=powered,
        length_m=node["length"].positive(),
        empty_kg=KILO * tonnes,
        load_kg=KILO * load_tonnes,
        driven_kg=KILO * number("mass_traction", tonnes, 1 / KILO, tonnes) if powered else 0.0,
        rotation_factor=number("rotation_mass", 1.09 if powered else 1.06, least=1, most=2),
        base_permille=number("base_resistance", 0),
        rolling_permille=number("rolling_resistance", 0) if rolls else 0.0,
        air_permille=number("air_resistance", 0),
        max_speed_kmh=limit.positive() if limit else None,
        braking_mps2=abs(braking.number()) if braking else None,
        effort=_effort(effort) if effort else None,
    )


def _effort(node: Node) -> ForceCurve:
    table = [row.row("speed in km/h", "force in N") for row in node.items(least=2)]
    speeds = [speed.number(least=0, most=KILO) for speed, _ in table]
    require_rising("speed", [speed for speed, _ in table], speeds, "km/h")
    forces = [force.number(least=0) / KILO for _, force in table]
    if max(forces) < 1:
        raise node.error(f"the greatest force is {KILO * max(forces):g} N; give newtons, not kN")
    return ForceCurve(speed_kmh=tuple(speeds), force_kn=tuple(forces))
