"""How the two brakes respond, as bounds on a plan that runs along its speed ceilings."""

import numpy as np

from ....common.units import KMH, Floats
from ....scenarios.nominal.powertrain import Motor
from ....scenarios.nominal.train import Train
from ..grid import Horizon

# A brake with less lag builds up within about a stage, and needs no rows.
_SLOW_LAG_S = 1.0


def unfaded_share(motor: Motor, horizon: Horizon) -> Floats:
    """The mean over each stage's length of min(v / fade speed, 1), with v² linear in position."""
    if not motor.fade_kmh:
        return np.ones(horizon.stages)
    ends = horizon.ceilings_mps / (motor.fade_kmh * KMH)
    ends[0] = max(ends[0], ends[1])  # a train that starts slowly need not stay slow
    if ends.min() >= 1:
        return np.ones(horizon.stages)
    integral = np.where(ends < 1, 2 / 3 * ends**3, ends**2 - 1 / 3)
    spans = np.diff(ends**2)
    steady = np.abs(spans) < 1e-6
    return np.where(steady, np.minimum(ends[1:], 1), np.diff(integral) / np.where(steady, 1, spans))


def brake_build(train: Train, horizon: Horizon, brake_work: Floats) -> tuple[Floats, Floats] | None:
    """See `Motion.brake_build`. The first stage, and each that leaves a stop, are free."""
    if train.brake_lag_s < _SLOW_LAG_S:
        return None
    lengths_m, times_s = horizon.lengths_m, horizon.flat_out_s
    moving = (lengths_m[:-1] > 0) & (lengths_m[1:] > 0)
    kept = np.r_[0.0, moving * np.exp(-(times_s[:-1] + times_s[1:]) / 2 / train.brake_lag_s)]
    longer = np.r_[0.0, lengths_m[1:] / np.where(moving, lengths_m[:-1], 1.0)]
    return kept * longer, (1 - kept) * brake_work
