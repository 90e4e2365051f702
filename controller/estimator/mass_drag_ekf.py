"""An extended Kalman filter (EKF) for mass and drag, from the train's response to its motors."""

from collections import deque
from math import sqrt

import numpy as np

from ...common.units import GRAVITY_MPS2, Floats
from ...scenarios.nominal.train import Train
from .deadband import Deadband

_SPEED, _LIGHTNESS, _DRAG = range(3)
# Assumed deviations: of the two parameters at the start, and of the load taken on at a station.
_PRIOR = np.array([1.0, 0.15, 0.3])
_BOARDING = 0.1
# Assumed random walks over a second. The drag's stands for the wind.
_WANDER = np.diag(np.array([0.003, 1e-4, 0.004]) ** 2)
# A surprise is not fitted, but widens the errors, so that a lasting change is learnt.
_SURPRISE_DEVIATIONS = 4.0
_WIDENING = np.diag(np.array([0.0, 0.02, 0.15]) ** 2)
_LEAST = np.array([0.0, 0.3, 0.0])
_MOST = np.array([np.inf, 2.5, 8.0])
_MASS_BAND = 0.006
_DRAG_BAND = 0.04
_UNDO_S = 6


class MassDragEkf:
    """An extended Kalman filter on speed, lightness (nominal over true inertia) and drag factor.

    Gravity is known, and acts on any mass alike, so neither parameter can stand in for it.
    """

    def __init__(self, train: Train) -> None:
        self._nominal_kg = train.inertia_kg
        self._rotating_kg = train.inertia_kg - train.mass_kg
        self._state = np.array([0.0, 1.0, 1.0])
        self._covariance = np.diag(_PRIOR**2)
        self._history: deque[tuple[Floats, Floats]] = deque(maxlen=_UNDO_S)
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
        self._history.append((self._state.copy(), self._covariance.copy()))
        if not (self._clean and self._update(speed_mps, deviation_mps**2)):
            self._state[_SPEED] = speed_mps
            self._covariance[_SPEED, :] = self._covariance[:, _SPEED] = 0.0
            self._covariance[_SPEED, _SPEED] = deviation_mps**2
        self._motor_ns = self._drag_ns = self._climb_s = 0.0
        self._clean = True

    def board(self) -> None:
        """Passengers may have got on or off."""
        self._covariance[_LIGHTNESS, _LIGHTNESS] += _BOARDING**2
        self._history.clear()
        self._publish()

    def undo(self) -> None:
        """Forget the last seconds, which a sensor's fault may have spoilt before it was found."""
        if self._history:
            self._state, self._covariance = self._history[0]
            self._history.clear()
            self._publish()
        self.skip()

    def rescale(self, change: float) -> None:
        """All speeds so far were too high by this factor."""
        self._state[_LIGHTNESS] /= change
        self._covariance[_DRAG, _DRAG] += (10 * (change - 1)) ** 2
        self._history.clear()
        self.skip()

    def _update(self, speed_mps: float, variance: float) -> bool:
        before_mps, lightness, drag = self._state.tolist()
        climb_mps = GRAVITY_MPS2 * self._climb_s
        impulse_ns = self._motor_ns - drag * self._drag_ns + self._rotating_kg * climb_mps
        gained_mps = impulse_ns / self._nominal_kg
        jacobian = np.eye(3)
        jacobian[_SPEED, 1:] = gained_mps, -lightness * self._drag_ns / self._nominal_kg
        covariance = jacobian @ self._covariance @ jacobian.T + _WANDER
        expected_mps = before_mps + lightness * gained_mps - climb_mps
        error_mps, spread = speed_mps - expected_mps, covariance[_SPEED, _SPEED] + variance
        if error_mps**2 > _SURPRISE_DEVIATIONS**2 * spread:
            self._covariance += _WIDENING
            return False
        gain = covariance[_SPEED] / spread
        self._state[_SPEED] = expected_mps
        self._state = np.minimum(np.maximum(self._state + gain * error_mps, _LEAST), _MOST)
        self._covariance = covariance - spread * gain[:, None] * gain
        self._publish()
        return True

    def _publish(self) -> None:
        _, lightness, drag = self._state.tolist()
        _, lightness_variance, drag_variance = self._covariance.diagonal().tolist()
        self._lightness.follow(lightness, sqrt(lightness_variance))
        self._drag.follow(drag, sqrt(drag_variance))
        self.inertia_kg: float = self._nominal_kg / self._lightness.value
        self.mass_kg: float = self.inertia_kg - self._rotating_kg
        self.drag_factor: float = self._drag.value
        self.mass_doubt: float = _SURPRISE_DEVIATIONS * sqrt(lightness_variance)
        """The share by which the inertia may be wrong."""
