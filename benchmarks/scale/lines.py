"""Made-up lines of any length, alike kilometre for kilometre."""

from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

# Hills as pairs of a height and a wavelength. Together they are at most 1.4% steep.
_HILLS_M = ((18.0, 23_000.0), (4.0, 5_300.0), (0.9, 1_300.0))
_LIMITS_KMH, _LIMIT_M = (100, 120, 80, 100, 60, 120, 100), 2_500
_LEAST_TANK_KG, _TANK_KG_PER_M = 280.0, 5e-4


class Line(NamedTuple):
    """Stations and points are evenly spread, and both counts include the ends."""

    length_m: int
    stations: int
    points: int

    @classmethod
    def regional(cls, length_km: int) -> Self:
        """A stop every 4 km, and a point every 100 m."""
        return cls(1000 * length_km, length_km // 4 + 1, 10 * length_km + 1)

    def __str__(self) -> str:
        return f"{self.length_m // 1000:,} km"

    def write(self, folder: Path) -> Path:
        """The route's table, and a scenario for the HydroFLEX with a tank to suit."""
        at_m = np.linspace(0, self.length_m, self.points)
        heights_m = np.sum([high * np.sin(2 * np.pi * at_m / long) for high, long in _HILLS_M], 0)
        limits_kmh = np.take(_LIMITS_KMH, (at_m // _LIMIT_M).astype(int), mode="wrap")
        names = np.full(self.points, "", object)
        calls = np.linspace(0, self.points - 1, self.stations).round().astype(int)
        names[calls] = [f"Station {number}" for number in range(self.stations)]
        rows = map("{:.1f},{:.2f},{},{}\n".format, at_m, heights_m, limits_kmh, names)
        table = folder / f"line-{self.length_m}.csv"
        header = "position_m,height_m,speed_limit_kmh,station\n"
        table.write_text(header + "".join(rows), encoding="utf-8")
        tank = f"train.fuel_cell.tank_kg = {max(_TANK_KG_PER_M * self.length_m, _LEAST_TANK_KG)}"
        scenario = table.with_suffix(".toml")
        scenario.write_text(f'route.file = "{table.name}"\n{tank}\n', encoding="utf-8")
        return scenario
