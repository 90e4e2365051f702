"""An extended Kalman filter (EKF) for mass and drag, from the train's response to its motors."""

from collections import deque
from math import sqrt
from typing import NamedTuple

from ...common.scalars import clip
from ...common.units import GRAVITY_MPS2
from ...scenarios.nominal.train import Train
from .deadband import Deadband

# Assumed deviations: of the two parameters at the start, and of the load taken on at a station.
_PRIOR_LIGHTNESS, _PRIOR_DRAG = 0.15, 0.3
_BOARDING = 0.1
# Assumed random walks over a second. The drag's stands for the wind.
_WANDER_MPS, _WANDER_LIGHTNESS, _WANDER_DRAG = 0.003, 1e-4, 0.004
# A surprise is not fitted, but widens the errors, so that a lasting change is learnt.
_SURPRISE_DEVIATIONS = 4.0
_WIDENING_LIGHTNESS, _WIDENING_DRAG = 0.02, 0.15
_LIGHTNESSES, _DRAGS = (0.3, 2.5), (0.0, 8.0)
_MASS_BAND = 0.006
_DRAG_BAND = 0.04
_UNDO_S = 6


class _Belief(NamedTuple):
    """The three states, and their covariances by their initials. Scalars are quicker than numpy."""

    speed_mps: float = 0.0
    lightness: float = 1.0
    drag: float = 1.0
    ss: float = 1.0
    sl: float = 0.0
    sd: float = 0.0
    ll: float = _PRIOR_LIGHTNESS**2
    ld: float = 0.0
    dd: float = _PRIOR_DRAG**2

    def widened(self, lightness: float, drag: float) -> "_Belief":
        return self._replace(ll=self.ll + lightness**2, dd=self.dd + drag**2)


class MassDragEkf:
    """An extended Kalman filter on speed, lightness (nominal over true inertia) and drag factor.

    Gravity is known, and acts on any mass alike, so neither parameter can stand in for it.
    """

    def __init__(self, train: Train) -> None:
        self._nominal_kg = train.inertia_kg
        self._rotating_kg = train.inertia_kg - train.mass_kg
        self._belief = _Belief()
        self._history: deque[_Belief] = deque(maxlen=_UNDO_S)
        self._lightness, self._drag = Deadband(1.0, _MASS_BAND), Deadband(1.0, _DRAG_BAND)
        self._motor_ns = self._drag_ns = self._climb_s = 0.0
        self._clean = False
        self._publish()

    def add(self, motor_n: float, nominal_drag_n: float, gradient: float, step_s: float) -> None:
        self._motor_ns += motor_n * step_s
        self._drag_ns += nominal_drag_n * step_s
        self._climb_s += gradient * step_s

    def skip(self) -> None:
        """Leave out the present second, in which some force or the speed is not known."""
        self._clean = False

    def fit(self, speed_mps: float, deviation_mps: float) -> None:
        """Close a second's interval at this speed."""
        self._history.append(self._belief)
        if not (self._clean and self._update(speed_mps, deviation_mps**2)):
            _, lightness, drag, _, _, _, ll, ld, dd = self._belief
            self._belief = _Belief(speed_mps, lightness, drag, deviation_mps**2, 0, 0, ll, ld, dd)
        self._motor_ns = self._drag_ns = self._climb_s = 0.0
        self._clean = True

    def board(self) -> None:
        """Passengers may have got on or off."""
        self._belief = self._belief.widened(_BOARDING, 0.0)
        self._history.clear()
        self._publish()

    def undo(self) -> None:
        """Forget the last seconds, which a sensor's fault may have spoilt before it was found."""
        if self._history:
            self._belief = self._history[0]
            self._history.clear()
            self._publish()
        self.skip()

    def rescale(self, change: float) -> None:
        """All speeds so far were too high by this factor."""
        belief = self._belief.widened(0.0, 10 * (change - 1))
        self._belief = belief._replace(lightness=belief.lightness / change)
        self._history.clear()
        self.skip()

    def _update(self, speed_mps: float, variance: float) -> bool:
        before_mps, lightness, drag, ss, sl, sd, ll, ld, dd = self._belief
        climb_mps = GRAVITY_MPS2 * self._climb_s
        impulse_ns = self._motor_ns - drag * self._drag_ns + self._rotating_kg * climb_mps
        # The Jacobian is the identity, but for these two slopes of the speed.
        by_lightness = impulse_ns / self._nominal_kg
        by_drag = -lightness * self._drag_ns / self._nominal_kg
        ss += by_lightness * sl + by_drag * sd + _WANDER_MPS**2
        sl += by_lightness * ll + by_drag * ld
        sd += by_lightness * ld + by_drag * dd
        ss += by_lightness * sl + by_drag * sd
        expected_mps = before_mps + lightness * by_lightness - climb_mps
        error_mps, spread = speed_mps - expected_mps, ss + variance
        if error_mps**2 > _SURPRISE_DEVIATIONS**2 * spread:
            self._belief = self._belief.widened(_WIDENING_LIGHTNESS, _WIDENING_DRAG)
            return False
        surprise, kept = error_mps / spread, variance / spread
        self._belief = _Belief(
            max(expected_mps + ss * surprise, 0.0),
            clip(lightness + sl * surprise, *_LIGHTNESSES),
            clip(drag + sd * surprise, *_DRAGS),
            kept * ss,
            kept * sl,
            kept * sd,
            ll + _WANDER_LIGHTNESS**2 - sl * sl / spread,
            ld - sl * sd / spread,
            dd + _WANDER_DRAG**2 - sd * sd / spread,
        )
        self._publish()
        return True

    def _publish(self) -> None:
        belief = self._belief
        self._lightness.follow(belief.lightness, sqrt(belief.ll))
        self._drag.follow(belief.drag, sqrt(belief.dd))
        self.inertia_kg: float = self._nominal_kg / self._lightness.value
        self.mass_kg: float = self.inertia_kg - self._rotating_kg
        self.drag_factor: float = self._drag.value
        self.mass_doubt: float = _SURPRISE_DEVIATIONS * sqrt(belief.ll)
        """The share by which the inertia may be wrong."""
