"""The train's movement along the track."""

import numpy as np

from ...common.units import GRAVITY_MPS2
from ...scenarios.nominal.track import Track
from ...scenarios.nominal.train import Train


class TrueMotion:
    """Newton's law with every resistance and the gradient. The train never rolls back."""

    __slots__ = (
        "_air_ns2_per_m2",
        "_inertia_kg",
        "_initial_kinetic_j",
        "_lifted_j",
        "_loaded_at_m",
        "_still_air_n",
        "_track",
        "_train",
        "acceleration_mps2",
        "headwind_mps",
        "held",
        "position_m",
        "resistance_j",
        "speed_mps",
        "started_s",
        "stopped_s",
        "weight_n",
    )

    def __init__(
        self, train: Train, track: Track, position_m: float, speed_mps: float, mass_kg: float
    ) -> None:
        self._train = train
        self._track = track
        self._still_air_n = train.resistance_n
        self._air_ns2_per_m2 = train.davis_c_ns2_per_m2
        self._lifted_j = self.weight_n = 0.0
        self._loaded_at_m = self.position_m = position_m
        self.set_mass(mass_kg)
        self._initial_kinetic_j = self._inertia_kg * speed_mps**2 / 2
        self.speed_mps = speed_mps
        self.acceleration_mps2 = self.headwind_mps = 0.0
        self.held = False
        """The standing train is kept where it is, whatever the forces."""
        self.started_s = 0.0
        """When the train last moved off."""
        self.stopped_s = 0.0
        """When it last came to rest."""
        self.resistance_j = 0.0

    @property
    def kinetic_j(self) -> float:
        """Gain since the start."""
        return self._inertia_kg * self.speed_mps**2 / 2 - self._initial_kinetic_j

    @property
    def potential_j(self) -> float:
        """Work against gravity since the start, each stretch with the load that was aboard."""
        start_m, now_m = self._track.centre_height_m(np.array([self._loaded_at_m, self.position_m]))
        return self._lifted_j + self.weight_n * float(now_m - start_m)

    def set_mass(self, mass_kg: float) -> None:
        """Load the standing train. Passengers add nothing to the rotating parts."""
        self._lifted_j, self._loaded_at_m = self.potential_j, self.position_m
        self._inertia_kg = self._train.inertia_kg + (mass_kg - self._train.mass_kg)
        self.weight_n = mass_kg * GRAVITY_MPS2

    def deceleration_mps2(self, braking_n: float, position_m: float, speed_mps: float) -> float:
        """What a braking force would do to this train at any place and speed."""
        resistance_n = self._still_air_n(speed_mps) + self._wind_n(speed_mps)
        resistance_n += self._line_n(position_m, speed_mps)
        gravity_n = self.weight_n * self._track.gradient(position_m)
        return (braking_n + resistance_n + gravity_n) / self._inertia_kg

    def midpoint_speed_mps(self, step_s: float) -> float:
        """Predict the speed half a step ahead. Forces taken there make the step second order."""
        speed = self.speed_mps + self.acceleration_mps2 * step_s / 2
        return speed if speed > 0.0 else 0.0

    def advance(self, force_n: float, midpoint_mps: float, time_s: float, step_s: float) -> float:
        """Take one step from `time_s` under the net force of motor and brake; give the distance."""
        if self.held:
            return 0.0
        speed = self.speed_mps
        midpoint_m = self.position_m + midpoint_mps * step_s / 2
        resistance_n = self._still_air_n(midpoint_mps)
        if not self._track.is_open_and_straight:
            resistance_n += self._line_n(midpoint_m, midpoint_mps)
        if self.headwind_mps:
            resistance_n += self._wind_n(midpoint_mps)
        gradient = self._track.gradient(midpoint_m)
        acceleration = (force_n - resistance_n - self.weight_n * gradient) / self._inertia_kg
        final = speed + acceleration * step_s
        if final > 0.0:
            if not speed:
                self.started_s = time_s
            self.acceleration_mps2 = acceleration
            distance_m = (speed + final) / 2.0 * step_s
        elif speed:
            stopping_s = -speed / acceleration
            self.stopped_s = time_s + stopping_s
            self.acceleration_mps2 = final = 0.0
            distance_m = speed / 2.0 * stopping_s
        else:
            return 0.0
        self.speed_mps = final
        self.position_m += distance_m
        self.resistance_j += resistance_n * distance_m
        return distance_m

    def _line_n(self, position_m: float, speed_mps: float) -> float:
        curves_n = self.weight_n * self._track.curve_resistance(position_m)
        return curves_n + self._track.tunnel_ns2_per_m2(position_m) * speed_mps * speed_mps

    def _wind_n(self, speed_mps: float) -> float:
        """What the quadratic term gains by acting on the speed through the air."""
        air_mps = speed_mps + self.headwind_mps
        return self._air_ns2_per_m2 * (air_mps * abs(air_mps) - speed_mps * speed_mps)
