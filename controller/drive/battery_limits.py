"""How much power the battery may give and take, so near its limits of charge and temperature."""

from ...common.scalars import clip
from ...common.units import KILO, KWH
from ...scenarios.nominal.train import Train
from ...signals import CYCLE_S
from ..envelope.margins import BATTERY_POWER_SHARE, SOC_INSIDE, TOO_HOT_K, least_battery_w
from ..estimator import Estimate

# Near a limit of charge the power is the energy that is left over this time, or over twice the
# brake's response if that is longer, so that friction can follow the fall of regeneration.
_TAPER_S = 3.0


class BatteryLimits:
    def __init__(self, train: Train) -> None:
        self._train, self._battery = train, train.battery
        battery = train.battery
        self.most_w = BATTERY_POWER_SHARE * battery.power_kw * KILO
        self._capacity_j = battery.capacity_kwh * KWH
        taper_s = max(_TAPER_S, 2 * (train.brake_delay_s + train.brake_lag_s))
        self._w_per_soc = self._capacity_j / taper_s
        self._kept_share, self._braking_w = 1 - CYCLE_S / taper_s, 0.0
        loss_share = battery.resistance_ohm * self.most_w / battery.voltage_v**2
        heat_share = loss_share if battery.heat == "circuit" else battery.throughput_heat_share
        self._k_per_j = heat_share / (battery.heat_capacity_kj_per_k * KILO)

    def discharge_w(self, now: Estimate) -> float:
        """A hot battery still gives what the train needs to move, if the fuel cell cannot."""
        left_w = (now.soc - self._battery.soc_min - SOC_INSIDE) * self._w_per_soc
        most_w = self._cool_w(now.battery_c)
        if most_w < self.most_w:
            needed_w = least_battery_w(
                self._train, now.base_load_w, now.reading.fuel_cell_available_w
            )
            most_w = clip(needed_w, most_w, self.most_w)
        return clip(left_w, 0.0, most_w)

    def recharge_w(self, now: Estimate, ahead_s: float = 0.0) -> float:
        """Now, or after a while at the present power."""
        taken_j = max(-now.reading.battery_w, 0.0) * ahead_s
        left = self._battery.soc_max - SOC_INSIDE - now.soc - taken_j / self._capacity_j
        return clip(
            left * self._w_per_soc, 0.0, self._cool_w(now.battery_c + taken_j * self._k_per_j)
        )

    def stays_clear(self, now: Estimate, within_s: float) -> bool:
        """Whether its whole power would be allowed still, after it had been used for so long."""
        # The estimates of charge and temperature are up to a second old.
        battery, energy_j = self._battery, self.most_w * (within_s + 1.0)
        room = min(now.soc - battery.soc_min, battery.soc_max - now.soc) - SOC_INSIDE
        warm_c = now.battery_c + energy_j * self._k_per_j * now.battery_heat_factor
        is_cool = warm_c < battery.max_c - TOO_HOT_K
        return is_cool and (room - energy_j / self._capacity_j) * self._w_per_soc > self.most_w

    def braking_w(self, now: Estimate, recharge_w: float) -> float:
        """What it may take from the motors. Call it in each cycle, with that cycle's room.

        An estimate may jump, but regeneration is withdrawn only as fast as friction can follow.
        """
        held_w = min(self._kept_share * self._braking_w, -now.reading.battery_w)
        self._braking_w = max(recharge_w, held_w)
        return self._braking_w

    def _cool_w(self, battery_c: float) -> float:
        return self.most_w * clip(
            0.5 + (self._battery.max_c - battery_c) / (2 * TOO_HOT_K), 0.0, 1.0
        )
