"""Service braking: it keeps the train on or under the braking curves that the plan has too."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from ...common.scalars import clip
from ...common.units import GRAVITY_MPS2, KILO
from ...signals import CYCLE_S
from ..envelope.braking_curves import BrakingCurves, Permitted
from ..envelope.margins import UNTRIED_SLOWNESS, Margins
from ..estimator import Estimate
from ..estimator.estimator import GUST_MPS2
from .allocation import Allocation
from .brake_model import BrakeModel

# Each loop's gain is this multiple of one over its response time, up to the greatest.
_MOTOR_GAIN, _BRAKE_GAIN = 0.8, 3.0
_GREATEST_GAIN_PER_S = 2.3
# Below this predicted speed the brake can no longer steer the train along a curve.
_STEERING_MPS = 0.3
# Four deviations of the speed estimate, for each of the sensor's.
_PER_NOISE = 1.2
# A sign alone calls for friction that is this far on already, or of which it needs this much.
_ON_SHARE, _URGENT_SHARE = 0.05, 0.6
# Braking aims to be done this long before a sign, and the motors make sure over the last moments.
_SPARE_S, _LAST_S = 0.4, 1.5
# A held command keeps this clear of the curves: several times the surprise that ends its lull.
_CLEAR_MPS, _CLEAR_NOISES = 0.35, 15.0


class _Regeneration(NamedTuple):
    """What the motors can brake with until friction would have arrived."""

    mean_n: float
    most_n: float
    """What the strategy allows."""
    unused_ns: float
    """The impulse that is lost because the motors take time to turn to braking."""


class _Outlook:
    """The train in one cycle, as far along and as fast as it may be, and the curve ahead of it."""

    def __init__(
        self,
        now: Estimate,
        curves: BrakingCurves,
        here: Permitted,
        to_the_mark: bool,
        gradient: Callable[[float], float],
        motor_s: float,
        brake_s: float,
        friction_n: float,
    ) -> None:
        self.now, self.curves, self.motor_s, self.brake_s = now, curves, motor_s, brake_s
        self.position_m = now.position_m + now.position_doubt_m
        doubt_mps = now.speed_doubt_mps + now.speed_lag_mps
        self.speed_mps = now.speed_mps + doubt_mps + _PER_NOISE * now.speed_noise_mps
        self._here, self._to_the_mark = here, to_the_mark
        # Friction that the sensor does not show is either missing or in the resistance already.
        unread_n = friction_n - now.reading.brake_force_n if friction_n and now.brake_is_read else 0
        self._resistance_n = now.resistance_n - clip(unread_n, 0.0, GUST_MPS2 * now.inertia_kg)
        self._gradient_at, self._gradient = gradient, gradient(now.position_m)

    def most_force_n(self, ahead_s: float, driven_ns: float, gain: float) -> tuple[float, float]:
        """For a train that gets this impulse meanwhile; and the speed that it will have."""
        now, inertia_kg = self.now, self.now.inertia_kg
        later_mps = self.speed_mps + (driven_ns - self._resistance_n * ahead_s) / inertia_kg
        run_m = (self.speed_mps + max(later_mps, 0.0)) / 2 * ahead_s
        ahead = self._gradient_at(self.position_m + run_m)
        if now.position_doubt_m:
            ahead = min(ahead, self._gradient_at(now.position_m - now.position_doubt_m + run_m))
        steeper_n = now.mass_kg * GRAVITY_MPS2 * (ahead - self._gradient)
        later = self.curves.at(self.position_m + run_m, self._to_the_mark)
        if later.speed_mps >= self._here.speed_mps:
            # A limit holds all the way, so a descent that eases further on is no help.
            later, steeper_n = self._here, min(steeper_n, 0.0)
        later_mps -= steeper_n * ahead_s / 2 / inertia_kg
        gain_per_s = gain / max(ahead_s, gain / _GREATEST_GAIN_PER_S)
        most_mps2 = _barrier_mps2(later, later_mps, gain_per_s)
        return self._resistance_n + steeper_n + inertia_kg * most_mps2, later_mps


class Governor:
    """Two control barriers, each on the state predicted one response time ahead.

    The motors answer quickly, and get the first. The second asks for friction only if the train
    would cross the curve even with all the regeneration that there will be.
    """

    def __init__(self, allocation: Allocation, brake: BrakeModel, margins: Margins) -> None:
        self._allocation, self._brake = allocation, brake
        self._motor_n, self._motor_s = margins.train.motor.force_kn * KILO, margins.motor_s
        self._gradient = margins.track.equivalent_gradient

    def forces_n(
        self, now: Estimate, curves: BrakingCurves, most_regeneration_n: float, to_the_mark: bool
    ) -> tuple[float, float]:
        """The most that the motors may give, and the friction that is needed."""
        brake, allocation = self._brake, self._allocation
        motor_s = self._motor_s + now.reading.command_delay_s
        brake_s = max(brake.delay_s + brake.lag_s, motor_s)
        # A limit holds until the train is surely past its end.
        here = curves.at(now.position_m - now.position_doubt_m, to_the_mark)
        if self._is_far_under(now, here, curves, 2 * (brake_s + brake.lag_s)):
            return inf, 0.0
        outlook = _Outlook(
            now, curves, here, to_the_mark, self._gradient, motor_s, brake_s, brake.force_n
        )

        response_s, motor_ns = motor_s - CYCLE_S / 2, allocation.motor_impulse_ns(now)
        # Motors that are slower than rated go on pulling for longer.
        motor_ns += UNTRIED_SLOWNESS * max(motor_ns - max(now.resistance_n, 0.0) * response_s, 0.0)
        soon_n = brake.force_after_n(motor_s)
        friction_ns = (brake.force_n + soon_n) / 2 * response_s
        motor_n, soon_mps = outlook.most_force_n(response_s, motor_ns - friction_ns, _MOTOR_GAIN)

        mean_mps = outlook.speed_mps + min(now.acceleration_mps2, 0.0) * brake_s / 2
        mean_n = allocation.regeneration_n(now, mean_mps, brake_s, mean=True)
        mean_n = min(mean_n, most_regeneration_n)
        motors = _Regeneration(mean_n, most_regeneration_n, motor_ns + mean_n * response_s)
        total_n, friction_n = self._friction_barrier_n(outlook, motors)
        signs_motor_n, signs_friction_n = self._for_signs_n(outlook, motors, soon_mps)
        motor_n, friction_n = min(motor_n, signs_motor_n), max(friction_n, signs_friction_n)
        # Regeneration that the strategy would spare still holds the curve until friction comes.
        return min(motor_n + soon_n, -most_regeneration_n if friction_n else total_n), friction_n

    def stays_idle(self, now: Estimate, curves: BrakingCurves, hold_s: float) -> bool:
        """Whether a train that keeps its acceleration so long is then still clear of the curves."""
        brake, delay_s = self._brake, now.reading.command_delay_s
        ahead_s = hold_s + 2 * (
            max(brake.delay_s + brake.lag_s, self._motor_s + delay_s) + brake.lag_s
        )
        speed_mps = now.speed_mps + now.speed_doubt_mps + now.speed_lag_mps + _CLEAR_MPS
        speed_mps += _CLEAR_NOISES * now.speed_noise_mps
        fastest_mps = speed_mps + max(now.acceleration_mps2, 0.0) * ahead_s
        from_m, doubt_m = now.position_m, now.position_doubt_m
        to_m = from_m + doubt_m + (speed_mps + fastest_mps) / 2 * ahead_s
        return fastest_mps < curves.lowest_mps(from_m - doubt_m, to_m)

    def _friction_barrier_n(self, outlook: _Outlook, motors: _Regeneration) -> tuple[float, float]:
        """The most force in all, and the friction that this leaves to be commanded."""
        brake, now, brake_s = self._brake, outlook.now, outlook.brake_s
        # Commanding more than the force that is wanted shortens the lag, as far as there is more.
        curve_n = now.inertia_kg * outlook.curves.steepest_mps2 - min(now.resistance_n, 0.0)
        boost = brake.boost_for(curve_n - motors.mean_n)
        saved_s = brake.lag_s * boost / (1 + boost) if brake.fit else -UNTRIED_SLOWNESS * brake_s
        quick_s = max(brake_s - saved_s, outlook.motor_s)
        arrived_n = brake.force_after_n(brake.delay_s)
        driven_ns = (
            motors.unused_ns - motors.mean_n * quick_s - brake.impulse_ns + saved_s * arrived_n
        )
        total_n, later_mps = outlook.most_force_n(quick_s, driven_ns, _BRAKE_GAIN)
        if later_mps < _STEERING_MPS:
            total_n = inf
        friction_n = 0.0
        if total_n < 0:
            later_n = min(self._allocation.regeneration_n(now, later_mps, brake_s), motors.most_n)
            friction_n = max(-total_n - later_n, 0.0)
        return total_n, max(friction_n + boost * (friction_n - arrived_n), 0.0)

    def _for_signs_n(
        self, outlook: _Outlook, motors: _Regeneration, soon_mps: float
    ) -> tuple[float, float]:
        """The most motor force and the least friction that meet each lower limit at its sign."""
        brake, now = self._brake, outlook.now
        position_m, speed_mps = outlook.position_m, outlook.speed_mps
        motor_n, friction_n = inf, 0.0
        reach_m = speed_mps * max(outlook.brake_s + 2 * brake.lag_s, _LAST_S)
        for sign in outlook.curves.signs_between(position_m, position_m + reach_m):
            if speed_mps <= sign.limit_mps:
                continue
            # A lag takes longer than its mean to act in full, and the sign does not wait.
            left_s = 2 * (sign.sign_m - position_m) / (speed_mps + sign.limit_mps)
            within_s = left_s - _SPARE_S
            needed_ns = now.inertia_kg * (speed_mps - sign.limit_mps) + motors.unused_ns
            # The barrier on friction looks past a sign this near, and so cannot answer for it.
            is_near = left_s < outlook.brake_s
            mean_n = motors.mean_n
            if is_near:
                mean_mps = (speed_mps + sign.limit_mps) / 2
                mean_n = min(mean_n, self._allocation.regeneration_n(now, mean_mps, left_s, True))
            needed_ns -= (mean_n + now.resistance_n) * within_s
            if is_near and needed_ns > brake.committed_ns(within_s):
                motor_n = min(motor_n, -motors.most_n)
            needed_n = brake.force_for_n(needed_ns, within_s)
            is_on = brake.force_after_n(brake.delay_s) > _ON_SHARE * brake.full_n
            if is_on or needed_n > _URGENT_SHARE * brake.full_n:
                friction_n = max(friction_n, needed_n)
            if soon_mps > sign.limit_mps and left_s < _LAST_S:
                # A barrier nears its curve only exponentially, which from above is too slow.
                slowing_s = max(within_s - outlook.motor_s, CYCLE_S)
                slowing_mps2 = (soon_mps - sign.limit_mps) / slowing_s
                motor_n = min(motor_n, now.resistance_n - now.inertia_kg * slowing_mps2)
        return motor_n, friction_n

    def _is_far_under(
        self, now: Estimate, here: Permitted, curves: BrakingCurves, within_s: float
    ) -> bool:
        """Whether not even full power could bring the train near the curve within this time."""
        keenest_mps2 = max(self._motor_n - now.resistance_n, 0.0) / now.inertia_kg
        fastest_mps = now.speed_mps + now.speed_doubt_mps + keenest_mps2 * within_s + 1
        run_m = 2 * now.position_doubt_m + fastest_mps * within_s
        return here.speed_mps**2 > fastest_mps**2 + 2 * curves.steepest_mps2 * run_m


def _barrier_mps2(curve: Permitted, speed_mps: float, gain_per_s: float) -> float:
    """The greatest acceleration at which the room under the curve shrinks only exponentially."""
    above_mps, drop_mps = speed_mps - curve.target_mps, curve.speed_mps - curve.target_mps
    share = above_mps / drop_mps if 0 <= above_mps < drop_mps else above_mps > 0
    return curve.acceleration_mps2 * share + gain_per_s * (curve.speed_mps - speed_mps)
