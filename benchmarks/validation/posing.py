"""How another program's case becomes a scenario."""

from pathlib import Path
from tempfile import TemporaryDirectory

import tomlkit

import hydrail

AMPLE_SUPPLY = {
    "auxiliary_kw": 0,
    "fuel_cell": {"min_kw": 0, "max_kw": 5000, "efficiency": 0.5, "radiator_kw_per_k": 1000},
    "battery": {"capacity_kwh": 10_000, "power_kw": 10_000, "resistance_ohm": 0, "heat": "circuit"},
}
"""Keys of `[train]` with which only the motors limit a train, as if it ran under wires."""


def posed(name: str, **tables: object) -> hydrail.Scenario:
    """Through a scenario file, as a user would pose it."""
    with TemporaryDirectory() as folder:
        file = Path(folder) / "case.toml"
        file.write_text(tomlkit.dumps({"name": name, **tables}), encoding="utf-8")
        return hydrail.load(file)
