"""Flat-out running: full traction and full braking between given speed ceilings."""

import math

import numpy as np

from ...common.units import KILO, Floats
from ...scenarios.nominal.plain import plain
from ...scenarios.nominal.track import Track
from ...scenarios.nominal.train import Train

# A train that would stall is given this speed, so that every running time is finite.
_STALLED_MPS = 0.1


def flat_out_speeds(
    train: Train, track: Track, positions_m: Floats, ceilings_mps: Floats
) -> Floats:
    """The highest speed at each node, from a forward and a backward pass."""
    train = plain(train)
    lengths: list[float] = np.diff(positions_m).tolist()
    lifts = (train.weight_n * np.diff(track.equivalent_height_m(positions_m))).tolist()
    tunnels = track.tunnel_work(positions_m).tolist()
    speeds: list[float] = ceilings_mps.tolist()
    grip_n, motor = train.adhesion * train.weight_n, train.motor
    driven_n, friction_n = grip_n * train.driven_share, min(train.brake_force_kn * KILO, grip_n)

    def speed_after(speed: float, i: int, braking: bool, enough: float) -> float:
        """One midpoint step in v². Braking is run backwards from the lower speed."""
        end, length_m = speed, lengths[i]
        allowed = train.max_deceleration_mps2 if braking else train.max_acceleration_mps2
        for _ in range(3):
            mean = (speed + end) / 2
            lost_j = train.resistance_n(mean) * length_m + lifts[i] + tunnels[i] * mean * mean
            if braking:
                force_n = min(motor.unfaded_regeneration_n(mean), driven_n)
                work_j = min(force_n + train.brake_force_kn * KILO, grip_n) * length_m + lost_j
            else:
                work_j = min(motor.traction_limit_n(mean), driven_n) * length_m - lost_j
            gain = work_j / train.inertia_kg
            if allowed:
                gain = min(gain, allowed * length_m)
            end = math.sqrt(max(speed**2 + 2 * gain, _STALLED_MPS**2))
            if enough <= speed <= end:  # the ceiling binds, however the step is refined
                break
        return end

    for i in range(len(lengths)):
        speeds[i + 1] = min(speeds[i + 1], speed_after(speeds[i], i, False, speeds[i + 1]))
    for i in reversed(range(len(lengths))):
        if speeds[i] > speeds[i + 1] or friction_n * lengths[i] + lifts[i] < 0:
            speeds[i] = min(speeds[i], speed_after(speeds[i + 1], i, True, speeds[i]))
    return np.array(speeds)


def running_times_s(lengths_m: Floats, speeds_mps: Floats) -> Floats:
    """The time over each interval at constant acceleration; 0 where it has no length."""
    return 2 * lengths_m / np.maximum(speeds_mps[:-1] + speeds_mps[1:], 1e-9)
