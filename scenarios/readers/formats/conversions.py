"""Conversions that several formats need: steps to route points, and force to adhesion."""

import math
from collections.abc import Mapping

from ....common.units import GRAVITY_MPS2, KILO
from ...nominal.train import Train
from .notes import ReaderNotes
from .tree import Node


def adhesion_for(force_kn: float, driven_kg: float, source: Node) -> dict[str, float]:
    """The key `adhesion`, if its default would quietly cap the force that the file states."""
    needed = force_kn * KILO / (driven_kg * GRAVITY_MPS2)
    if needed > 1:
        problem = f"{force_kn:.6g} kN is more than the {driven_kg / KILO:.6g} t on driven axles"
        raise source.error(f"{problem} can grip; check the units of force and mass")
    if needed <= Train.model_fields["adhesion"].default:
        return {}
    adhesion = math.ceil(needed * 100) / 100
    source.account.assume(f"adhesion of {adhesion:g}, which the force of {force_kn:.6g} kN needs")
    return {"adhesion": adhesion}


def millimetres(metres: float) -> float:
    """Rounded, so that one place given in two units is one point."""
    return round(metres, 3)


def route_points(
    account: ReaderNotes,
    places: Mapping[float, str],
    gradients_permille: Mapping[float, float],
    limits_kmh: Mapping[float, float],
    stations: Mapping[float, str],
    start_height_m: float = 0.0,
) -> list[dict[str, object]]:
    """A point at each of `places`. Every mapping is by position, which starts at 0."""
    points: list[dict[str, object]] = []
    height_m, permille, before_m = start_height_m, 0.0, 0.0
    for index, position_m in enumerate(sorted(places)):
        height_m += (position_m - before_m) * permille / KILO
        permille, before_m = gradients_permille.get(position_m, permille), position_m
        point: dict[str, object] = {"position_m": position_m, "height_m": round(height_m, 9)}
        if position_m in limits_kmh:
            point["speed_limit_kmh"] = limits_kmh[position_m]
        if position_m in stations:
            point["station"] = stations[position_m]
        account.places["points", index] = places[position_m]
        points.append(point)
    return points
