"""The survey's journeys. One seed gives one scenario, with or without trouble."""

from contextlib import suppress
from itertools import count, pairwise

import numpy as np

from ...scenarios.checks import check_scenario
from ...scenarios.keys.key_errors import KeyFaultError
from ...scenarios.scenario import Scenario
from .trains import KINDS, Kind, Table, random_train
from .troubles import random_troubles

_SLOW_SHARE = 3 / 8
_SLOW_KMH, _SLOW_ODDS = (5, 10, 20, 30, 50), (0.06, 0.1, 0.28, 0.28, 0.28)
_LENGTH_M = (2_000, 16_000)


def train_of(seed: int) -> str:
    return list(KINDS)[seed % len(KINDS)]


def survey_case(seed: int, *, troubled: bool = False) -> Scenario:
    """A line that the train could not climb or stand on is drawn again."""
    for attempt in count():
        rng = np.random.default_rng([10, seed, attempt])
        tables = _journey(rng, seed)
        if troubled:
            tables |= random_troubles(rng, Scenario.model_validate(tables))
        scenario = Scenario.model_validate(tables)
        if _LENGTH_M[0] <= scenario.route.length_m <= _LENGTH_M[1]:
            with suppress(KeyFaultError):
                check_scenario(scenario)
                break
    return scenario


def _journey(rng: np.random.Generator, seed: int) -> Table:
    name = train_of(seed)
    return {
        "name": f"Survey {seed}, {name}",
        "seed": seed,
        "train": random_train(rng, name),
        "route": _route(rng, KINDS[name]),
        "timetable": {"margin_percent": rng.uniform(5, 15), "dwell_s": rng.uniform(20, 45)},
        "weather": {"ambient_c": rng.uniform(-10, 35)},
    }


def _route(rng: np.random.Generator, kind: Kind) -> Table:
    """Two to four legs of one to four pieces, each with its own gradient and limit."""
    line_kmh, rough = float(rng.choice(kind.line_kmh)), rng.random() < 0.25
    points: list[Table] = []
    at_m = height_m = 0.0
    for leg in range(rng.integers(2, 5)):
        for piece in range(rng.integers(1, 5)):
            limit_kmh, length_m = line_kmh, rng.uniform(*kind.piece_m)
            if rng.random() < _SLOW_SHARE:
                limit_kmh = min(float(rng.choice(_SLOW_KMH, p=_SLOW_ODDS)), line_kmh)
                length_m = rng.uniform(120, 400) * min(limit_kmh / 20, 1) ** 0.5
            sign = {"speed_limit_kmh": limit_kmh, "station": None if piece else f"Halt {leg}"}
            gradient = kind.steepest * rng.triangular(-1, 0, 1)
            # A rough line has a bend every 100 m, as a surveyed or a logged one has.
            for step_m in np.diff(np.linspace(0, length_m, 2 + rough * int(length_m / 100))):
                points.append({"position_m": at_m, "height_m": height_m, **sign})
                at_m, sign = at_m + step_m, {}
                height_m += step_m * (gradient + rough * kind.steepest * rng.uniform(-0.2, 0.2))
    points.append({"position_m": at_m, "height_m": height_m, "station": "End"})
    bends = [
        {"from_m": from_m, "to_m": to_m, "curvature_per_km": rng.uniform(0.5, 4)}
        for from_m, to_m in pairwise(point["position_m"] for point in points)
        if rng.random() < 0.1
    ]
    return {"points": points, "curves": bends}
