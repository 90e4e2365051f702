"""Route points from gradients and limits that each hold until the next."""

from collections.abc import Mapping

from ..units import KILO
from .account import Account


def millimetres(metres: float) -> float:
    """Rounded, so that one place given in two units is one point."""
    return round(metres, 3)


def route_points(
    account: Account,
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
