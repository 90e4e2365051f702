"""The least running time: full power, and the brake as late as `Drive` allows."""

from ...common.units import KILO
from ..base import Onboard
from ..demand import Demand
from ..estimator import Estimate
from .power_rules import band_w, thermostat_w

# The battery is kept charged and cool, so that it never holds the train back if that can be helped.
_FULL_RECHARGE_SOC = 0.03
_COOLING_BELOW_LIMIT_K = 8.0


class FlatOut(Onboard):
    """The `flat-out` controller. It ignores arrival times, and waits for departure times."""

    def demand(self, now: Estimate) -> Demand:
        train, reading = self.briefing.train, now.reading
        bias = min(max((self.briefing.final_soc - now.soc) / _FULL_RECHARGE_SOC, 0.0), 1.0)
        return Demand(
            train.motor.force_kn * KILO,
            *band_w(train.fuel_cell, reading.fuel_cell_available_w, bias),
            thermostat_w(train, now.battery_c, _COOLING_BELOW_LIMIT_K),
            hold=reading.doors_open,
        )
