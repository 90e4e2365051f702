"""The air's temperature now, and the forecast corrected by it."""

import numpy as np

from ...common.units import Floats
from ...signals import Briefing, Measurement
from ..log import Log
from ..state import Values
from .sensor_trust import NOT_POSSIBLE, SensorTrust

_COLDEST_C, _HOTTEST_C = -70.0, 70.0
_USUAL_C = 20.0
_GAIN_PER_S = 0.03
# A change this large is followed at once, when it has outlasted one sample of the sensor.
_STEP_K = 3.0
_CONFIRM_S = 6.0
# Assumed: how long an error of the forecast lasts.
_FADE_S = 3600.0


class AmbientFilter:
    """Nothing on the train can contradict this sensor, so any possible reading is followed."""

    def __init__(self, briefing: Briefing, first: Measurement, log: Log) -> None:
        self._trust = SensorTrust("ambient temperature", log)
        self._times_s = np.array([time_s for time_s, _ in briefing.forecast])
        self._forecast_c = np.array([ambient_c for _, ambient_c in briefing.forecast])
        self._time_s, self._stepped_s = first.time_s, 0.0
        self._expected_c = self._forecast_at(first.time_s)
        known = briefing.forecast or not _COLDEST_C <= first.battery_c <= _HOTTEST_C
        # A battery that has stood is about as warm as the air.
        self.ambient_c = self._expected_c if known else first.battery_c
        if self._is_possible(first.ambient_c):
            self.ambient_c = first.ambient_c
        self.screened_c = self.ambient_c

    def step(self, reading: Measurement) -> None:
        step_s, self._time_s = reading.time_s - self._time_s, reading.time_s
        expected_c, trust = self._forecast_at(reading.time_s), self._trust
        self.ambient_c += expected_c - self._expected_c
        self._expected_c, read_c = expected_c, reading.ambient_c
        if self._is_possible(read_c) and not trust.trusted:
            trust.review(read_c, True, step_s)
        if trust.trusted:
            error_k = read_c - self.ambient_c
            self._stepped_s = self._stepped_s + step_s if abs(error_k) > _STEP_K else 0.0
            if self._stepped_s > _CONFIRM_S:
                self.ambient_c = read_c
            elif not self._stepped_s:
                self.ambient_c += min(_GAIN_PER_S * step_s, 1.0) * error_k
        self.screened_c = read_c if trust.trusted else self.ambient_c

    def outlook_c(self, times_s: Floats) -> Values:
        if not len(self._times_s):
            return self.ambient_c
        fade = np.exp(np.minimum(self._time_s - times_s, 0.0) / _FADE_S)
        forecast_c = np.interp(times_s, self._times_s, self._forecast_c)
        outlook_c: Floats = forecast_c + (self.ambient_c - self._expected_c) * fade
        return outlook_c

    def _forecast_at(self, time_s: float) -> float:
        if not len(self._times_s):
            return _USUAL_C
        return float(np.interp(time_s, self._times_s, self._forecast_c))

    def _is_possible(self, read_c: float) -> bool:
        if not _COLDEST_C <= read_c <= _HOTTEST_C:
            self._trust.reject(read_c, NOT_POSSIBLE)
        elif read_c == 0 and abs(self.ambient_c) > _STEP_K:
            self._trust.reject(read_c, "it reads zero")
        else:
            return True
        return False
