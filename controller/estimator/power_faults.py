"""Screens the five power readings by the DC link's balance, and rebuilds the one that is false."""

from math import hypot

from ...common.units import KILO
from ...scenarios.nominal.train import Train
from ...signals import CYCLE_S, Measurement
from ..log import Log
from . import noise
from .sensor_trust import NOT_POSSIBLE, SensorTrust

_UNBALANCED = "the DC link's powers do not balance"
_OFF_THE_MAP = "it disagrees with both the force and the DC link"
# The two small loads hide in the noise of one reading, so they are judged by a mean of about 5 s.
_MEAN_SHARE = 0.02
_MEAN_GATE_SHARE = 0.12
_GREATEST_AUXILIARY_FACTOR = 10.0
_SETTLING_S = 30.0
_LEAST_COP_SHARE = 0.24  # a poor chiller in very hot air
_LEAST_RATING_W = 1e3
# The counted charge decides between fuel cell and battery once they differ by this much of it.
_DECISIVE_SOC = 0.008


def _explains(change_w: float, imbalance_w: float) -> bool:
    return abs(change_w - imbalance_w) < abs(imbalance_w) / 2


class PowerFaultDetector:
    """The imbalance is load less supply. One sensor at a time can be false."""

    def __init__(self, train: Train, first: Measurement, log: Log) -> None:
        self._train = train
        self._motor, self._auxiliary = (
            SensorTrust("motor power", log),
            SensorTrust("auxiliary power", log),
        )
        self._cooling, self._battery = (
            SensorTrust("cooling power", log),
            SensorTrust("battery power", log),
        )
        self._fuel_cell = SensorTrust("fuel-cell power", log)
        fuel_cell_w, battery_w = train.fuel_cell.max_kw * KILO, train.battery.power_kw * KILO
        motor_w, auxiliary_w = train.motor.power_kw * KILO, train.auxiliary_kw * KILO
        self._most_fuel_cell_w, self._most_battery_w = fuel_cell_w, battery_w
        self._most_motor_w = motor_w + fuel_cell_w + battery_w
        self._most_auxiliary_w = _GREATEST_AUXILIARY_FACTOR * auxiliary_w
        self._most_cooling_w = train.cooling.max_kw * KILO / (_LEAST_COP_SHARE * train.cooling.cop)
        ratings_w = hypot(motor_w, auxiliary_w, fuel_cell_w, battery_w, _LEAST_RATING_W)
        self._assumed_w = noise.RATING_SHARE * ratings_w
        self._scatter = noise.NoiseEstimate(self._assumed_w)
        self._last = first
        self._settled_s = first.time_s + _SETTLING_S
        self._last_imbalance_w = self._mean_imbalance_w = self._last_step_s = 0.0
        self._usual_cooling_w = 0.0
        self._guessed = False
        self._trial_soc: float | None = None
        self._counted_soc = self._disputed_soc = 0.0
        self.motor_w = self.cooling_w = self.battery_w = self.map_error_w = 0.0
        self.auxiliary_w = self.usual_auxiliary_w = auxiliary_w
        self.fuel_cell_w = train.fuel_cell.min_kw * KILO
        self.balanced = True
        """Whether the other readings bear out the motor's power."""
        self.noise_factor = noise.WORST_FACTOR
        self.battery_is_weak = False
        """Whether the battery is so flat or so hot that it may give less than its rating."""
        self.may_be_shedding = False
        """Whether the auxiliaries may be getting less than they want."""

    @property
    def deviation_w(self) -> float:
        """Of the imbalance."""
        return self._scatter.deviation

    @property
    def is_calm(self) -> bool:
        """Whether all five sensors are trusted, and give no cause for doubt."""
        return (
            self.balanced
            and self._motor.trusted
            and self._auxiliary.trusted
            and self._cooling.trusted
            and self._fuel_cell.trusted
            and self._battery.trusted
            and self._scatter.is_settled
            and not self.battery_is_weak
        )

    def screen(self, reading: Measurement, mapped_w: float, step_s: float) -> None:
        """`mapped_w` is the motor's power by its map."""
        gate_w = noise.GATE * self._scatter.deviation
        self._check_ranges(reading, gate_w)
        self.map_error_w = reading.motor_w - mapped_w
        self.motor_w = reading.motor_w if self._motor.trusted else mapped_w
        self.auxiliary_w = (
            reading.auxiliary_w if self._auxiliary.trusted else self.usual_auxiliary_w
        )
        self.cooling_w = reading.cooling_w if self._cooling.trusted else self._usual_cooling_w
        supply_w = reading.fuel_cell_w + reading.battery_w
        imbalance_w = reading.motor_w + self.auxiliary_w + self.cooling_w - supply_w
        self.may_be_shedding = self._is_short(reading, gate_w)
        if self.may_be_shedding and not self._auxiliary.trusted and imbalance_w > gate_w / 2:
            self.auxiliary_w -= imbalance_w
            imbalance_w = 0.0
        self.balanced = abs(imbalance_w) < gate_w
        if self._motor.trusted and self._fuel_cell.trusted and self._battery.trusted:
            if self.balanced:
                # A longer step's readings may be means, which scatter less.
                if step_s < 1.5 * CYCLE_S and self._last_step_s < 1.5 * CYCLE_S:
                    self._scatter.add((imbalance_w - self._last_imbalance_w) / 2**0.5)
                    self.noise_factor = self._scatter.deviation / self._assumed_w
                self._watch_small_loads(reading, imbalance_w, gate_w, step_s)
            else:
                self._blame(reading, imbalance_w, gate_w, mapped_w)
        else:
            self._review(reading, imbalance_w, gate_w, step_s)
        self._rebuild_supply(reading)
        self._last, self._last_imbalance_w = reading, imbalance_w if self.balanced else 0.0
        self._last_step_s = step_s

    def arbitrate(self, reading: Measurement, step_s: float) -> None:
        """Test a guess between fuel cell and battery against the charge. Called once a second."""
        disputed_w = (
            self._load_w() - reading.fuel_cell_w - reading.battery_w if self._guessed else 0.0
        )
        if not abs(disputed_w) > 0 or self._fuel_cell.trusted == self._battery.trusted:
            self._trial_soc = None
            return
        if self._trial_soc is None:
            self._trial_soc, self._counted_soc, self._disputed_soc = reading.soc, 0.0, 0.0
            return
        battery = self._train.battery
        soc_per_w = step_s / battery.open_circuit_v(self._trial_soc) / battery.charge_coulombs
        self._counted_soc += reading.battery_w * soc_per_w
        self._disputed_soc += disputed_w * soc_per_w
        if abs(self._disputed_soc) > max(
            _DECISIVE_SOC * self.noise_factor, abs(self._counted_soc) / 2
        ):
            missed = self._trial_soc - reading.soc - self._counted_soc
            why = "the change of charge contradicts it"
            if missed / self._disputed_soc > 0.5:
                self._fuel_cell.restore()
                self._battery.reject(reading.battery_w, why)
            else:
                self._battery.restore()
                self._fuel_cell.reject(reading.fuel_cell_w, why)
            self._trial_soc = None

    def _load_w(self) -> float:
        return self.motor_w + self.auxiliary_w + self.cooling_w

    def _is_short(self, reading: Measurement, gate_w: float) -> bool:
        """Auxiliaries are shed only with traction and cooling off, and the battery at a limit."""
        if self.motor_w > gate_w or self.cooling_w > _MEAN_GATE_SHARE * gate_w:
            return False
        battery_w = reading.battery_w if self._battery.trusted else self.battery_w
        return battery_w > -gate_w and (
            self.battery_is_weak or not gate_w < battery_w < self._most_battery_w - gate_w
        )

    def _check_ranges(self, reading: Measurement, gate_w: float) -> None:
        small_w = gate_w * _MEAN_GATE_SHARE
        if not abs(reading.motor_w) <= self._most_motor_w:
            self._motor.reject(reading.motor_w, NOT_POSSIBLE)
        if not -gate_w <= reading.auxiliary_w <= self._most_auxiliary_w + gate_w:
            self._auxiliary.reject(reading.auxiliary_w, NOT_POSSIBLE)
        if not -small_w <= reading.cooling_w <= self._most_cooling_w + small_w:
            self._cooling.reject(reading.cooling_w, NOT_POSSIBLE)
        if not -gate_w <= reading.fuel_cell_w <= self._most_fuel_cell_w + gate_w:
            self._fuel_cell.reject(reading.fuel_cell_w, NOT_POSSIBLE)
        if not abs(reading.battery_w) <= self._most_battery_w + gate_w:
            self._battery.reject(reading.battery_w, NOT_POSSIBLE)

    def _blame(
        self, reading: Measurement, imbalance_w: float, gate_w: float, mapped_w: float
    ) -> None:
        if not self._auxiliary.trusted and reading.time_s < self._settled_s:
            # The load has never been read, so it is the data sheet that is wrong.
            self.auxiliary_w = self.usual_auxiliary_w = self.auxiliary_w - imbalance_w
            return
        auxiliary_w = self.auxiliary_w - self.usual_auxiliary_w
        cooling_w = self.cooling_w - self._usual_cooling_w
        nearest_w = min(
            self.map_error_w, auxiliary_w, cooling_w, key=lambda w: abs(w - imbalance_w)
        )
        if not _explains(nearest_w, imbalance_w):
            self._guessed = True
            if self._fuel_cell_is_likelier(reading, imbalance_w, gate_w):
                self._fuel_cell.reject(reading.fuel_cell_w, _UNBALANCED)
            else:
                self._battery.reject(reading.battery_w, _UNBALANCED)
        elif nearest_w == auxiliary_w:
            self._auxiliary.reject(reading.auxiliary_w, _UNBALANCED)
            self.auxiliary_w = self.usual_auxiliary_w
        elif nearest_w == cooling_w:
            self._cooling.reject(reading.cooling_w, _UNBALANCED)
            self.cooling_w = self._usual_cooling_w
        else:
            self._motor.reject(reading.motor_w, _OFF_THE_MAP)
            self.motor_w = mapped_w

    def _fuel_cell_is_likelier(
        self, reading: Measurement, imbalance_w: float, gate_w: float
    ) -> bool:
        """The balance cannot tell the two sources apart, but the way the fault began can."""
        fuel_cell, last = self._train.fuel_cell, self._last
        if reading.fuel_cell_w > reading.fuel_cell_available_w + gate_w:
            return True
        if reading is last:
            return abs(reading.fuel_cell_w - fuel_cell.min_kw * KILO) > gate_w / 2
        change_w = last.fuel_cell_w - reading.fuel_cell_w
        ramp_w = fuel_cell.ramp_kw_per_s * KILO * CYCLE_S
        if reading.battery_w == last.battery_w and 0 < abs(change_w) < ramp_w + gate_w / 2:
            return False
        sudden = abs(imbalance_w - self._last_imbalance_w) > ramp_w + gate_w
        return _explains(change_w, imbalance_w) or (change_w == 0 and not sudden)

    def _watch_small_loads(
        self, reading: Measurement, imbalance_w: float, gate_w: float, step_s: float
    ) -> None:
        gate_w *= _MEAN_GATE_SHARE
        share = _MEAN_SHARE * step_s / CYCLE_S
        self._mean_imbalance_w += share * (imbalance_w - self._mean_imbalance_w)
        mean_w, auxiliary, cooling = self._mean_imbalance_w, self._auxiliary, self._cooling
        if not cooling.trusted:
            rebuilt_w = self._usual_cooling_w - _MEAN_SHARE * imbalance_w
            self._usual_cooling_w = min(max(rebuilt_w, 0.0), self._most_cooling_w)
            agrees = abs(reading.cooling_w - self._usual_cooling_w) < gate_w / 2
            cooling.review(reading.cooling_w, agrees, step_s)
        elif not auxiliary.trusted:
            self.usual_auxiliary_w -= _MEAN_SHARE / 4 * imbalance_w
            agrees = abs(reading.auxiliary_w - self.usual_auxiliary_w) < gate_w
            auxiliary.review(reading.auxiliary_w, agrees, step_s)
        elif abs(mean_w) < gate_w:
            change_w = self.auxiliary_w - self.usual_auxiliary_w
            if change_w > 0 or not self.may_be_shedding:
                self.usual_auxiliary_w += share / 4 * change_w
            self._usual_cooling_w += share / 4 * (self.cooling_w - self._usual_cooling_w)
        elif _explains(self.map_error_w, mean_w):
            return
        elif (reading.auxiliary_w - self.usual_auxiliary_w) / mean_w > 0.6:
            auxiliary.reject(reading.auxiliary_w, _UNBALANCED)
            self._mean_imbalance_w = 0.0
        elif (reading.cooling_w - self._usual_cooling_w) / mean_w > 0.6 or (
            reading.cooling_w == self._last.cooling_w
            and reading.fuel_cell_w != self._last.fuel_cell_w
            and reading.battery_w != self._last.battery_w
            and 0 < reading.cooling_w - mean_w < self._most_cooling_w
        ):
            cooling.reject(reading.cooling_w, _UNBALANCED)
            self._mean_imbalance_w = 0.0

    def _review(
        self, reading: Measurement, imbalance_w: float, gate_w: float, step_s: float
    ) -> None:
        agrees = abs(imbalance_w) < 0.6 * gate_w
        off_the_map = abs(self.map_error_w - imbalance_w) < abs(imbalance_w) / 4
        if self._guessed and off_the_map and abs(imbalance_w) > 4 * gate_w:
            # The fault has grown, and shows that it was the motor's sensor all along.
            self._fuel_cell.restore()
            self._battery.restore()
            self._motor.reject(reading.motor_w, _OFF_THE_MAP)
        if not self._motor.trusted:
            self._motor.review(reading.motor_w, agrees, step_s)
        if not self._fuel_cell.trusted:
            self._fuel_cell.review(reading.fuel_cell_w, agrees, step_s)
        if not self._battery.trusted:
            self._battery.review(reading.battery_w, agrees, step_s)
        if self._fuel_cell.trusted and self._battery.trusted:
            self._guessed = False

    def _rebuild_supply(self, reading: Measurement) -> None:
        if self._fuel_cell.trusted:
            self.fuel_cell_w = reading.fuel_cell_w
        elif self._battery.trusted:
            rebuilt_w = self._load_w() - reading.battery_w
            self.fuel_cell_w = min(max(rebuilt_w, 0.0), self._most_fuel_cell_w)
        trusted = self._battery.trusted
        self.battery_w = reading.battery_w if trusted else self._load_w() - self.fuel_cell_w
