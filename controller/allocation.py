"""Shares a force between motors and brake, and its power between fuel cell and battery."""

from ..scenarios.train import Train
from ..scenarios.units import GRAVITY_MPS2, KILO
from ..signals import CYCLE_S, Command
from .demand import Demand
from .estimator import Estimate

BATTERY_POWER_SHARE = 0.98
"""The share of the battery's power that is used, which leaves room for sensor noise."""

# The battery's power tapers to nothing over these bands, and ends just inside its charge limits.
_SOC_BAND = 0.004
_SOC_INSIDE = 0.003
_TEMPERATURE_BAND_K = 0.12
# On a slope the brake holds this multiple of the pull, and this share of the weight besides.
_HOLD_FACTOR = 1.4
_HOLD_WEIGHT_SHARE = 0.002


def _clip(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


class Allocation:
    def __init__(self, train: Train) -> None:
        self._motor, self._battery = train.motor, train.battery
        self._battery_w = BATTERY_POWER_SHARE * train.battery.power_kw * KILO
        self._fuel_cell_w = train.fuel_cell.max_kw * KILO
        self._brake_response_s = train.brake_delay_s + train.brake_lag_s
        self._motor_response_s = train.motor.delay_s + train.motor.lag_s + CYCLE_S
        self._driven_mps2 = train.driven_share * GRAVITY_MPS2
        self._hold_n = _HOLD_WEIGHT_SHARE * train.weight_n

    def command(self, force_n: float, safe_n: float, demand: Demand, now: Estimate) -> Command:
        motor, speed_mps, force_n = self._motor, now.speed_mps, min(force_n, safe_n)
        grip_n = now.reading.reported_adhesion * self._driven_mps2 * now.mass_kg
        discharge_w, recharge_w = self._battery_room(now)
        spare_w, delay_s = now.reading.fuel_cell_w - now.base_load_w, now.reading.command_delay_s
        if demand.hold and not speed_mps:
            motor_n = wanted_w = 0.0
            brake_n = self._hold_n + _HOLD_FACTOR * max(-now.resistance_n, 0.0)
        elif force_n >= 0:
            brake_n = 0.0
            motor_n = min(force_n, motor.traction_limit_n(speed_mps), grip_n)
            wanted_w = motor.electrical_w(motor_n, speed_mps)
            available_w = max(discharge_w + spare_w, 0.0)
            # By the time that the force responds, the train is faster and takes more power.
            gain_mps = now.acceleration_mps2 * (self._motor_response_s + delay_s)
            quickening = 1 + max(gain_mps, 0.0) / max(speed_mps, 1.0)
            if wanted_w * quickening > available_w:
                motor_n *= available_w / (wanted_w * quickening)
        else:
            most_n = min(motor.unfaded_regeneration_n(speed_mps), grip_n)
            motor_n = -min(-force_n, most_n, demand.most_regeneration_n)
            wanted_w = motor.electrical_w(motor_n, speed_mps)
            room_w = max(recharge_w - spare_w, 0.0)
            if -wanted_w > room_w:
                motor_n *= room_w / -wanted_w
            # The brake is slow, so it starts to take over before regeneration fades.
            response_s = self._brake_response_s + delay_s
            later_mps = max(speed_mps + now.acceleration_mps2 * response_s, 0.0)
            brake_n = -force_n - min(-motor_n, motor.regeneration_limit_n(later_mps))
            motor_n = min(max(motor_n, force_n + now.reading.brake_force_n), 0.0)

        load_w = wanted_w + now.base_load_w
        fuel_cell_w = _clip(load_w, demand.least_fuel_cell_w, demand.most_fuel_cell_w)
        fuel_cell_w = _clip(fuel_cell_w, load_w - discharge_w, load_w + recharge_w)
        return Command(
            motor_n, brake_n, _clip(fuel_cell_w, 0.0, self._fuel_cell_w), demand.heat_removal_w
        )

    def _battery_room(self, now: Estimate) -> tuple[float, float]:
        """The power that the battery may give, and that it may take."""
        battery = self._battery
        cool = _clip(0.5 + (battery.max_c - now.battery_c) / _TEMPERATURE_BAND_K, 0.0, 1.0)
        above_empty = (now.soc - battery.soc_min - _SOC_INSIDE) / _SOC_BAND
        below_full = (battery.soc_max - now.soc - _SOC_INSIDE) / _SOC_BAND
        return (
            self._battery_w * _clip(above_empty, 0.0, cool),
            self._battery_w * _clip(below_full, 0.0, cool),
        )
