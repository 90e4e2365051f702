"""`hydrail plan` against optima found by other programs."""

from pathlib import Path

import numpy as np

import hydrail
from hydrail.common.units import HOUR

from .figure import Figure
from .posing import AMPLE_SUPPLY, posed

_GPOPS_M, _GPOPS_S, _GPOPS_END_KMH = 48_531, 1541, 3.6
_RUN_OUT_M, _RUN_OUT_S = 2, 5


def gpops() -> Figure:
    """The GPOPS-II case of dkouzoup/ms-eetc, which starts and ends at 1 m/s.

    A journey ends at rest, so the published end is a passing point with a short run-out after it.
    """
    limits_kmh = {0: 140, 25_000: 100, 35_000: 140, _GPOPS_M + _RUN_OUT_M: 140}
    points = [
        {"position_m": at, "height_m": 0, "speed_limit_kmh": kmh} for at, kmh in limits_kmh.items()
    ]
    end = {"min_speed_kmh": _GPOPS_END_KMH, "max_speed_kmh": _GPOPS_END_KMH}
    scenario = posed(
        "GPOPS-II",
        route={"points": points},
        train={
            **AMPLE_SUPPLY,
            "mass_kg": 391_000,
            "rotary_allowance": 0.06,
            "length_m": 0,
            "davis_a_n": 5854,
            "davis_b_ns_per_m": 74.16,
            "davis_c_ns2_per_m2": 12.96,
            "brake_force_kn": 0,
            "motor": {"force_kn": 213.9, "power_kw": 3129.277, "efficiency": 0.73},
        },
        timetable={
            "journey_time_s": _GPOPS_S + _RUN_OUT_S,
            "passing_points": [
                {"name": "End", "position_m": _GPOPS_M, "latest_s": _GPOPS_S, **end}
            ],
        },
        initial={"speed_kmh": _GPOPS_END_KMH},
    )
    trace = hydrail.plan(scenario).trace
    stage_kwh = trace["motor_kw"][:-1] * np.diff(trace["time_s"]) / HOUR
    net_kwh = float(stage_kwh[trace["position_m"][1:] <= _GPOPS_M].sum())
    return Figure("GPOPS-II: net electrical energy", "kWh", 440.14, net_kwh, 3e-3)


def fribourg_bern(data: Path) -> Figure:
    """The paper's train, with constant efficiencies, by a separate code for the energy form."""
    scenario = posed(
        "Fribourg–Bern",
        route={"file": str(data / "ttobench" / "CH_Fribourg_Bern.json")},
        train={"length_m": 0, "motor": {"efficiency": 0.9}, "fuel_cell": {"efficiency": 0.55}},
        timetable={"journey_time_s": 1320},
        weather={"ambient_c": 30},
        initial={"battery_c": 38},
    )
    ours_kg = hydrail.plan(scenario).summary.hydrogen_kg
    return Figure("Fribourg–Bern: hydrogen", "kg", 3.4225, ours_kg, 5e-3)
