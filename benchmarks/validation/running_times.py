"""The `flat-out` driver on the plant against TrainRuns.jl's least running times."""

from pathlib import Path

import hydrail

from .figure import Figure
from .posing import AMPLE_SUPPLY, posed

PUBLISHED_S = {"const": 391.6, "slope": 395.5}


def running_time(data: Path, path: str) -> Figure:
    folder = data / "railtoolkit"
    scenario = posed(
        path,
        route={"file": str(folder / f"{path}.yaml")},
        train={"file": str(folder / "local.yaml"), **AMPLE_SUPPLY},
    )
    summary = hydrail.simulate(scenario, controller="flat-out").summary
    name = f"TrainRuns.jl: `local` on `{path}`"
    return Figure(name, "s", PUBLISHED_S[path], summary.journey_time_s, 1.5e-2)
