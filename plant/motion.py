"""The train's movement along the track."""

import numpy as np

from ..scenarios.track import Track
from ..scenarios.train import Train


class Motion:
    """Newton's law with Davis resistance and gradient. The train never rolls back."""

    __slots__ = (
        "_acceleration_mps2",
        "_inertia_kg",
        "_resistance_n",
        "_track",
        "_weight_n",
        "held",
        "position_m",
        "resistance_j",
        "speed_mps",
        "started_s",
        "stopped_s",
    )

    def __init__(self, train: Train, track: Track) -> None:
        self._track = track
        self._inertia_kg = train.inertia_kg
        self._weight_n = train.weight_n
        self._resistance_n = train.resistance_n
        self._acceleration_mps2 = 0.0
        self.position_m = 0.0
        self.speed_mps = 0.0
        self.held = False
        """The standing train is kept where it is, whatever the forces."""
        self.started_s = 0.0
        """When the train last moved off."""
        self.stopped_s = 0.0
        """When it last came to rest."""
        self.resistance_j = 0.0

    @property
    def kinetic_j(self) -> float:
        return self._inertia_kg * self.speed_mps**2 / 2

    @property
    def potential_j(self) -> float:
        """Gain since the start."""
        start_m, now_m = self._track.centre_height_m(np.array([0.0, self.position_m]))
        return self._weight_n * float(now_m - start_m)

    def midpoint_speed_mps(self, step_s: float) -> float:
        """Predict the speed half a step ahead. Forces taken there make the step second order."""
        speed = self.speed_mps + self._acceleration_mps2 * step_s / 2
        return speed if speed > 0 else 0.0

    def advance(self, force_n: float, midpoint_mps: float, time_s: float, step_s: float) -> float:
        """Take one step from `time_s` under the net force of motor and brake; give the distance."""
        if self.held:
            return 0.0
        speed = self.speed_mps
        resistance_n = self._resistance_n(midpoint_mps)
        gradient = self._track.gradient(self.position_m + midpoint_mps * step_s / 2)
        acceleration = (force_n - resistance_n - self._weight_n * gradient) / self._inertia_kg
        final = speed + acceleration * step_s
        if final > 0:
            if not speed:
                self.started_s = time_s
            self._acceleration_mps2 = acceleration
            distance_m = (speed + final) / 2 * step_s
        elif speed:
            stopping_s = -speed / acceleration
            self.stopped_s = time_s + stopping_s
            self._acceleration_mps2 = final = 0.0
            distance_m = speed / 2 * stopping_s
        else:
            return 0.0
        self.speed_mps = final
        self.position_m += distance_m
        self.resistance_j += resistance_n * distance_m
        return distance_m
