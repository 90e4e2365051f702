"""Flat-out running: full traction and full braking between given speed ceilings."""

import math

import numpy as np

from ..scenarios.train import Train
from ..scenarios.units import KILO, Floats

# A train that would stall is given this speed, so that every running time is finite.
_STALLED_MPS = 0.1


def flat_out_speeds(
    train: Train, positions_m: Floats, heights_m: Floats, ceilings_mps: Floats
) -> Floats:
    """The highest speed at each node, from a forward and a backward pass."""
    lengths, rises = np.diff(positions_m).tolist(), np.diff(heights_m).tolist()
    speeds: list[float] = ceilings_mps.tolist()
    grip_n = train.adhesion * train.weight_n

    def motor_n(speed: float) -> float:
        return min(train.motor.traction_limit_n(speed), grip_n * train.driven_share)

    def speed_after(speed: float, length_m: float, rise_m: float, braking: bool) -> float:
        """One midpoint step in v². Braking is run backwards from the lower speed."""
        end = speed
        for _ in range(3):
            mean = (speed + end) / 2
            lost_j = train.resistance_n(mean) * length_m + train.weight_n * rise_m
            if braking:
                work_j = (
                    min(motor_n(mean) + train.brake_force_kn * KILO, grip_n) * length_m + lost_j
                )
            else:
                work_j = motor_n(mean) * length_m - lost_j
            end = math.sqrt(max(speed**2 + 2 * work_j / train.inertia_kg, _STALLED_MPS**2))
        return end

    for i, (length, rise) in enumerate(zip(lengths, rises, strict=True)):
        speeds[i + 1] = min(speeds[i + 1], speed_after(speeds[i], length, rise, False))
    for i in reversed(range(len(lengths))):
        speeds[i] = min(speeds[i], speed_after(speeds[i + 1], lengths[i], rises[i], True))
    return np.array(speeds)


def running_times_s(lengths_m: Floats, speeds_mps: Floats) -> Floats:
    """The time over each interval at constant acceleration; 0 where it has no length."""
    return 2 * lengths_m / np.maximum(speeds_mps[:-1] + speeds_mps[1:], 1e-9)
