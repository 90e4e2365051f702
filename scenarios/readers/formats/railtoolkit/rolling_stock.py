"""A train from railtoolkit rolling stock. The formulas are those of TrainRuns.jl."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np

from .....common.spelling import either
from .....common.units import KILO, KMH, Floats
from ....nominal.lookup_tables import ForceCurve
from ....nominal.train import Train
from ...result import Reading
from ..conversions import adhesion_for
from ..detect import FileFormat, check_railtoolkit_version
from ..notes import ReaderNotes, listed, quoted
from ..tree import Node, require_rising
from ..ttobench.quantities import tidy
from .running_path import names_of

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


MAX_VEHICLES = 1_000

_STANDARD_GRAVITY_MPS2 = 9.80665
_REFERENCE_MPS = 100 * KMH
_HEADWIND_MPS = 15 * KMH
_PASSENGER_BRAKING_MPS2 = 0.375
_FREIGHT_BRAKING_MPS2 = 0.225
# The format has no brake force. This gives its deceleration with a reserve, on a steep descent.
_BRAKE_RESERVE = 1.5
_BRAKE_DESCENT = 0.04


def read(root: Node, select: str | None) -> Reading:
    account = root.account
    version = check_railtoolkit_version(root)
    root.expect(("schema", "schema_version", "trains", "vehicles"))
    entry, formation = _formation(root, select)
    account.understood.append(
        f"{FileFormat.ROLLING_STOCK.title} {quoted(names_of(entry)[0])}, {version}"
    )
    counts = Counter(node["id"].text() for node in formation)
    account.understood.append(
        f"{listed(f'{count} × {quoted(name)}' for name, count in counts.items())}, fully loaded"
    )
    nodes = {node["id"].text(): node for node in formation}
    passengers = any(
        n["vehicle_type"].is_word("passenger", "multiple unit") for n in nodes.values()
    )
    types = {name: vehicle(node, passengers) for name, node in nodes.items()}
    vehicles = [types[name] for name in counts.elements()]
    units = [each for each in vehicles if each.is_powered]
    if not units:
        raise entry.error("no vehicle of this train is powered; add a traction or multiple unit")

    mass_kg = sum(each.loaded_kg for each in vehicles)
    factor = fmean([v.rotation_factor for v in vehicles], [v.empty_kg for v in vehicles])
    driven_kg = sum(unit.loaded_kg * unit.driven_kg / unit.empty_kg for unit in units)
    davis = _davis(vehicles, passengers).tolist()
    numbers = {
        "mass_kg": mass_kg,
        "rotary_allowance": max(factor - 1, 0.0),
        "length_m": sum(each.length_m for each in vehicles),
        "driven_share": driven_kg / mass_kg,
        **dict(zip(("davis_a_n", "davis_b_ns_per_m", "davis_c_ns2_per_m2"), davis, strict=True)),
        **_braking(account, units, passengers, mass_kg, factor),
    }
    account.understood.append(
        "resistance of {:.6g} N + {:.6g} v + {:.6g} v², with v in m/s".format(*davis)
    )
    lacking = ["motor efficiency", "auxiliaries", "fuel cell", "battery", "cooling"]
    if limits := [each.max_speed_kmh for each in vehicles if each.max_speed_kmh]:
        numbers["max_speed_kmh"] = min(limits)
    else:
        lacking.insert(0, "top speed")
    values: dict[str, object] = {key: tidy(value) for key, value in numbers.items()}
    if effort := _total_effort(units):
        source = units[0].node["tractive_effort"]
        values |= adhesion_for(max(effort.force_kn), driven_kg, source)
        values["motor"] = _motor(account, effort, min(limits, default=0.0))
        account.places["motor",] = source.place
    else:
        lacking.insert(0, "motor force and power")
    account.assume(f"the scenario's own values for what the file lacks: {listed(lacking)}")
    account.places |= {(key,): units[0].node.place for key in numbers}
    return account.reading(Train, values)


def _formation(root: Node, select: str | None) -> tuple[Node, list[Node]]:
    """The chosen train and its vehicles. In a file with no trains, each powered vehicle is one."""
    account = root.account
    stock: dict[str, Node] = {}
    for node in root["vehicles"].items(least=1):
        name = node["id"].text()
        if name in stock:
            raise node["id"].error(f"{quoted(name)} is also on line {stock[name].line}; rename one")
        stock[name] = node
    if trains := root.get("trains"):
        entries = trains.items(least=1)
        entry = entries[account.choose("train", [names_of(each) for each in entries], select)]
        entry.expect(("id", "name", "formation"))
        members = entry["formation"].items(least=1)
    else:
        entries = [node for node in stock.values() if is_powered(node)] or [*stock.values()][:1]
        entry = entries[account.choose("vehicle", [names_of(each) for each in entries], select)]
        members = [entry["id"]]
    if len(members) > MAX_VEHICLES:
        raise entry.error(f"more than the limit of {MAX_VEHICLES:,} vehicles; shorten the train")
    for member in members:
        if member.text() not in stock:
            problem = f"no vehicle has the id {quoted(member.text())}"
            raise member.error(f"{problem}; add it, or use one of {listed(map(quoted, stock))}")
    used = {member.text() for member in members}
    if spare := [quoted(name) for name in stock if name not in used]:
        account.ignored.append(f"vehicles that are not in the train: {listed(spare)}")
    return entry, [stock[member.text()] for member in members]


def _davis(vehicles: Sequence[Vehicle], passengers: bool) -> Floats:
    """Powered vehicles count empty. The rest count loaded, at their mean coefficients."""
    constant, linear = np.array([1.0, 0, 0]), np.array([0, 1 / _REFERENCE_MPS, 0])
    still_air = np.array([0, 0, 1]) / _REFERENCE_MPS**2
    headwind = np.array([_HEADWIND_MPS**2, 2 * _HEADWIND_MPS, 1]) / _REFERENCE_MPS**2
    permille_kg = np.zeros(3)
    for unit in (each for each in vehicles if each.is_powered):
        permille_kg += unit.base_permille * unit.driven_kg * constant
        permille_kg += unit.rolling_permille * (unit.empty_kg - unit.driven_kg) * constant
        permille_kg += unit.air_permille * unit.empty_kg * headwind
    if cars := [each for each in vehicles if not each.is_powered]:
        permille_kg += sum(car.loaded_kg for car in cars) * (
            fmean(car.base_permille for car in cars) * constant
            + fmean(car.rolling_permille for car in cars) * linear
            + fmean(car.air_permille for car in cars) * (headwind if passengers else still_air)
        )
    return permille_kg * _STANDARD_GRAVITY_MPS2 / KILO


def _braking(
    account: ReaderNotes, units: Sequence[Vehicle], passengers: bool, mass_kg: float, factor: float
) -> dict[str, float]:
    if stated := [unit.braking_mps2 for unit in units if unit.braking_mps2 is not None]:
        rate = min(stated)
        account.understood.append(f"a_braking as the greatest deceleration, {rate:g} m/s²")
    else:
        rate = _PASSENGER_BRAKING_MPS2 if passengers else _FREIGHT_BRAKING_MPS2
        account.doubt(f"braking at {rate:g} m/s², as in TrainRuns.jl with no a_braking")
    per_kg = _BRAKE_RESERVE * factor * rate + _BRAKE_DESCENT * _STANDARD_GRAVITY_MPS2
    force_kn = math.ceil(mass_kg * per_kg / KILO)
    account.assume(f"a brake force of {force_kn} kN, ample for that deceleration")
    return {"max_deceleration_mps2": rate, "brake_force_kn": force_kn}


def _total_effort(units: Sequence[Vehicle]) -> ForceCurve | None:
    """The sum over the powered vehicles, which is exact at the speeds of all their tables."""
    counts = Counter(unit.effort for unit in units if unit.effort)
    if not counts:
        return None
    for unit in units:
        if not unit.effort:
            problem = "this powered vehicle has no tractive_effort, though another has"
            raise unit.node.error(f"{problem}; add one, or make it passenger or freight")
    if len(units) > 1:
        units[0].node.account.understood.append(f"all {len(units)} powered vehicles pull")
    speeds = sorted({speed for curve in counts for speed in curve.speed_kmh})
    forces = np.zeros(len(speeds))
    for curve, count in counts.items():
        forces += count * np.interp(speeds, curve.speed_kmh, curve.force_kn)
    return ForceCurve(speed_kmh=tuple(speeds), force_kn=tuple(map(tidy, forces)))


def _motor(account: ReaderNotes, effort: ForceCurve, top_speed_kmh: float) -> dict[str, object]:
    force_kn, power_kw = max(effort.force_kn), tidy(_greatest_power_kw(effort))
    account.understood.append(
        f"tractive effort at {len(effort.speed_kmh)} speeds, "
        f"with at most {force_kn:.6g} kN and {power_kw:.6g} kW"
    )
    if effort.speed_kmh[-1] < top_speed_kmh:
        account.assume(f"above {effort.speed_kmh[-1]:g} km/h the last force, within that power")
    account.assume("regeneration up to the same force and power")
    table = {"speed_kmh": list(effort.speed_kmh), "force_kn": list(effort.force_kn)}
    return {"force_kn": force_kn, "power_kw": power_kw, "tractive_effort": table}


def _greatest_power_kw(effort: ForceCurve) -> float:
    """Where the force falls in a straight line, the power may peak between two rows."""
    speeds = list(effort.speed_kmh)
    for (v0, f0), (v1, f1) in pairwise(zip(effort.speed_kmh, effort.force_kn, strict=True)):
        if f1 < f0:
            speeds.append(min(max((v0 + f0 * (v1 - v0) / (f0 - f1)) / 2, v0), v1))
    return max(speed * KMH * effort.at(speed) for speed in speeds)
