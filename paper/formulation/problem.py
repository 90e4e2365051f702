"""Every parameter of the paper's problem, in SI, from a briefing and a state."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...common.units import KILO, Floats
from ...controller.envelope.flat_out_profile import flat_out_speeds
from ...controller.state import State
from ...scenarios.nominal.track import Track
from ...scenarios.nominal.train import Train
from ...signals import Briefing
from .fits import Polynomial, fit_battery, fit_fuel_cell, fit_motor
from .intervals import STOP_SPEED_MPS, Intervals, divide


class Resistance(NamedTuple):
    """F_ext = a + b v + c z in each interval. All three are 0 in a dwell."""

    a: Floats
    """With the gradient and the curves."""
    b: Floats
    c: Floats
    """With the tunnels."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PaperProblem:
    train: Train
    intervals: Intervals
    resistance: Resistance
    motor: Polynomial
    """q_m."""
    fuel_cell: Polynomial
    """q_fc."""
    alpha: float
    beta: float
    motor_force_n: tuple[float, float]
    """The least and the most, within adhesion."""
    brake_force_n: float
    journey_time_s: float
    """τ."""
    pace_s_per_m: Floats
    """δ_t: the journey's mean on the move, and 1 / v_stop in a dwell."""
    ambient_c: float
    start: State
    start_speed_mps: float
    typical_mps: Floats
    """A rough speed at each node. It only scales the problem, and does not move its optimum."""


def pose(briefing: Briefing, start: State, ambient_c: float) -> PaperProblem:
    """The journey from `start`. Its last stop must have a due time."""
    train, track = briefing.train, Track(briefing.route, briefing.train)
    ahead = briefing.stops[start.next_stop + (start.dwell_left_s is not None) :]
    intervals = divide(track, start.position_m, ahead)
    due_s = ahead[-1].arrival_s
    assert due_s is not None
    moving_s = due_s - start.time_s - sum(stop.dwell_s for stop in ahead)
    mean_pace = moving_s / (track.length_m - start.position_m)
    start_mps = max(start.speed_mps, STOP_SPEED_MPS)

    ceilings = np.where(intervals.stopped, STOP_SPEED_MPS, intervals.limits_mps)
    ceilings[0] = start_mps
    flat_out = flat_out_speeds(train, track, intervals.positions_m, ceilings)
    speeds = STOP_SPEED_MPS, max(track.limits_mps)
    alpha, beta = fit_battery(train.battery)
    grip_n = train.adhesion * train.weight_n
    driven_n = grip_n * train.driven_share
    return PaperProblem(
        train=train,
        intervals=intervals,
        resistance=_resistance(train, track, intervals),
        motor=fit_motor(train.motor, *speeds),
        fuel_cell=fit_fuel_cell(train.fuel_cell, *speeds),
        alpha=alpha,
        beta=beta,
        motor_force_n=(
            -min(train.motor.most_regeneration_n, driven_n),
            min(train.motor.force_kn * KILO, driven_n),
        ),
        brake_force_n=min(train.brake_force_kn * KILO, grip_n),
        journey_time_s=due_s - start.time_s,
        pace_s_per_m=np.where(intervals.moving, mean_pace, 1 / STOP_SPEED_MPS),
        ambient_c=ambient_c,
        start=start,
        start_speed_mps=start_mps,
        typical_mps=np.maximum(np.minimum(flat_out, 1.2 / mean_pace), STOP_SPEED_MPS),
    )


def _resistance(train: Train, track: Track, intervals: Intervals) -> Resistance:
    positions_m, lengths_m, moving = intervals.positions_m, intervals.lengths_m, intervals.moving
    slopes = np.diff(track.equivalent_height_m(positions_m)) / lengths_m
    return Resistance(
        a=moving * (train.davis_a_n + train.weight_n * slopes),
        b=np.where(moving, train.davis_b_ns_per_m, 0.0),
        c=moving * (train.davis_c_ns2_per_m2 + track.tunnel_work(positions_m) / lengths_m),
    )
