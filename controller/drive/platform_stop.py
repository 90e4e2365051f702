"""The position controller for the last metres to the platform."""

from collections.abc import Callable
from functools import cache
from math import exp, inf, sqrt

from ...common.scalars import root_between
from ...common.units import KMH
from ...signals import CYCLE_S
from ..envelope.margins import Margins
from ..estimator import Estimate
from .allocation import Allocation
from .brake_model import BrakeModel

APPROACH_M = 3.0
_APPROACH_S = 10.0
_GAIN_PER_S = 0.7
_GENTLEST_MPS2 = 0.1
# The last application starts once it needs this share of the service brake. The rest is reserve.
_APPLIED_SHARE = 0.95
# The motors ease off if the train would stand this far short. If it would stand the second
# distance short even with the brake released, the application is given up.
_SHORT_M, _FAR_SHORT_M = 0.1, 1.0
# The train comes to rest braking at least this hard, so that it cannot creep on.
_FINAL_MPS2, _CREEP_MPS = 0.3, 0.4
_STOP_TOLERANCE = 5e-4  # of the distance that is left
_STEPS_PER_RESPONSE, _MOST_STEPS = 12, 600


def is_final_approach(distance_m: float, speed_mps: float) -> bool:
    """Whether steady braking would reach the mark within a few seconds."""
    return distance_m < max(speed_mps * _APPROACH_S / 2, APPROACH_M)


class Stopping:
    """Leaves the approach to the strategy, and makes the last application of the friction brake.

    Regeneration fades near rest and friction is slow to replace it. So the force of that
    application comes from simulating both to rest, again in each cycle.
    """

    def __init__(self, allocation: Allocation, brake: BrakeModel, margins: Margins) -> None:
        self._allocation, self._brake = allocation, brake
        self._motor_s, self._firmest_mps2 = margins.motor_s, margins.firmest_mps2
        self._fade_mps = max(margins.train.motor.fade_kmh * KMH, 1e-3)
        self._friction_n: float | None = None

    def reset(self) -> None:
        self._friction_n = None

    def least_force_n(self, now: Estimate, distance_m: float) -> float:
        """With less, the train would come to rest short of the mark."""
        if not is_final_approach(distance_m, now.speed_mps):
            return -inf
        motor_s = self._motor_s + now.reading.command_delay_s
        speed_mps = max(now.speed_mps + now.acceleration_mps2 * motor_s, 0.0)
        left_m = distance_m - (now.speed_mps + speed_mps) / 2 * motor_s
        if left_m < _SHORT_M / 2:
            return -inf
        slow_mps = max(sqrt(2 * _GENTLEST_MPS2 * left_m) - speed_mps, 0.0)
        least_mps2 = _GAIN_PER_S * slow_mps - speed_mps**2 / (2 * left_m)
        return now.resistance_n + now.inertia_kg * least_mps2

    def forces_n(
        self, now: Estimate, distance_m: float, service_mps2: float, grip_n: float
    ) -> tuple[float, float] | None:
        """Of the motors and the brake, for rest on the mark; None until the brake is due."""
        brake, inertia_kg = self._brake, now.inertia_kg
        lead_s = brake.delay_s + 3 * brake.lag_s + _APPROACH_S / 2
        if self._friction_n is None and distance_m > now.speed_mps * lead_s / 2 + _SHORT_M:
            return None
        overrun_m = cache(self._overrun(now, distance_m, grip_n))
        if self._friction_n is None:
            service_n = _APPLIED_SHARE * inertia_kg * service_mps2 - now.resistance_n
            service_n = min(max(service_n, 0.0), brake.full_n)
            if overrun_m(service_n) < -now.speed_mps * CYCLE_S:
                return None
            self._friction_n = service_n

        final_n = min(inertia_kg * _FINAL_MPS2 - now.resistance_n, brake.full_n)
        if distance_m <= 0 or overrun_m(brake.full_n) >= 0:
            friction_n = brake.full_n
        elif now.speed_mps < -now.acceleration_mps2 * (brake.delay_s + 2 * CYCLE_S):
            # The train will stand before any change could act.
            friction_n = max(self._friction_n, final_n)
        elif (released_m := overrun_m(0.0)) < -_FAR_SHORT_M:
            self._friction_n = None
            return None
        elif released_m <= 0:
            friction_n = 0.0
        else:
            # The last cycle's force is nearly right, and so makes a close end of the bracket.
            last = self._friction_n, overrun_m(self._friction_n)
            other_n = brake.full_n if last[1] > 0 else 0.0
            tolerance_m = _STOP_TOLERANCE * distance_m
            friction_n = root_between(overrun_m, (other_n, overrun_m(other_n)), last, tolerance_m)
        if now.speed_mps < _CREEP_MPS:
            friction_n = max(friction_n, final_n)
        self._friction_n = friction_n

        motor_n = now.resistance_n - inertia_kg * self._firmest_mps2
        if overrun_m(friction_n) < -_SHORT_M:
            steady_n = self.least_force_n(now, distance_m) + brake.force_after_n(self._motor_s)
            motor_n = max(motor_n, steady_n)
        return min(motor_n, 0.0), friction_n

    def _overrun(self, now: Estimate, distance_m: float, grip_n: float) -> Callable[[float], float]:
        """How far past the mark the train would stand, for a friction command that holds.

        The motors brake as hard as they can. Forces in here are per kilogram.
        """
        brake, per_kg, fade_mps = self._brake, 1 / now.inertia_kg, self._fade_mps
        response_s = brake.delay_s + brake.lag_s
        cycles = max(round(response_s / CYCLE_S / _STEPS_PER_RESPONSE), 1)
        step_s = cycles * CYCLE_S
        decay = exp(-step_s / brake.lag_s) if brake.lag_s else 0.0
        coming = [per_kg * force_n for force_n in brake.coming_n[cycles // 2 :: cycles]]
        unfaded_mps = max(now.speed_mps, fade_mps)
        present, greatest = (
            per_kg * self._allocation.regeneration_n(now, speed_mps, response_s)
            for speed_mps in (unfaded_mps, fade_mps)
        )
        power = present * unfaded_mps
        unused = per_kg * now.reading.motor_force_n + present * now.speed_mps / unfaded_mps
        motor_steps = (self._motor_s + now.reading.command_delay_s) / step_s
        resistance = per_kg * now.resistance_n
        strongest = min(greatest, max(self._firmest_mps2 - resistance, 0.0))
        gripping, far_m = resistance + per_kg * grip_n, 2 * distance_m + 5.0

        def overrun_m(friction_n: float) -> float:
            speed, slowing = now.speed_mps, -now.acceleration_mps2
            run_m, friction = 0.0, per_kg * brake.force_n
            for step in range(_MOST_STEPS):
                target = coming[step] if step < len(coming) else per_kg * friction_n
                before, friction = friction, target + decay * (friction - target)
                others = resistance + (before + friction) / 2
                lost = slowing * step_s
                midway = speed - lost / 2 if lost < speed else speed / 2
                motor = greatest * midway / fade_mps if midway < fade_mps else power / midway
                slowing = others + (motor if motor < strongest else strongest)
                if slowing > gripping:
                    slowing = gripping
                if step < motor_steps:
                    slowing -= max(unused, 0.0) * min(motor_steps - step, 1.0)
                if speed <= slowing * step_s:
                    return run_m + speed * speed / (2 * slowing or 1.0) - distance_m
                run_m += (speed - slowing * step_s / 2) * step_s
                speed -= slowing * step_s
                if run_m > far_m:
                    break
            return run_m + speed - distance_m

        return overrun_m
