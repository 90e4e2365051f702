"""The nominal motor, fuel cell, battery and cooling: their keys and their static curves.

The defaults are the HydroFLEX. "Paper" marks Table I of Jibrin, Hillmansen and Roberts, "Convex
Optimization for Fuel Cell Hybrid Trains". Whatever is marked otherwise is not HydroFLEX data.
"""

import math
from bisect import bisect_left
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ...common.units import GAS_CONSTANT_J_PER_MOL_K, KILO, KMH, KWH, ZERO_CELSIUS_K
from .base import Celsius, Efficiency, Fraction, NonNegative, Positive, Section
from .lookup_tables import EfficiencyCurve, EfficiencyMap, ForceCurve, interpolate

# Both curves are from NREL's FASTSim, parameters.py.
_FASTSIM_FUEL_CELL = EfficiencyCurve(
    load=(0, 0.005, 0.015, 0.04, 0.06, 0.10, 0.14, 0.20, 0.40, 0.60, 0.80, 1),
    efficiency=(0.10, 0.30, 0.36, 0.45, 0.50, 0.56, 0.58, 0.60, 0.58, 0.57, 0.55, 0.54),
)
_FASTSIM_MOTOR = EfficiencyCurve(
    load=(0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.2, 0.4, 0.6, 0.8, 1),
    efficiency=(0.83, 0.85, 0.87, 0.89, 0.90, 0.91, 0.93, 0.94, 0.94, 0.93, 0.92),
)
_HYDROFLEX_FORCE_KN = 87.0
_HYDROFLEX_POWER_KW = 585.0
# However its losses are scaled, a motor that brakes never draws power.
_LEAST_REGENERATION_EFFICIENCY = 0.01

# Assumed: a lithium-ion cell's open-circuit voltage, as a share of that at half charge.
_OPEN_CIRCUIT_SOC = (0.0, 0.1, 0.2, 0.5, 0.8, 1.0)
_OPEN_CIRCUIT_SHARE = (0.88, 0.945, 0.97, 1.0, 1.035, 1.07)
_STORED_SHARE = tuple(
    float(np.trapezoid(_OPEN_CIRCUIT_SHARE[: i + 1], _OPEN_CIRCUIT_SOC[: i + 1]))
    for i in range(len(_OPEN_CIRCUIT_SOC))
)
_RESISTANCE_RATED_C = 25.0
_COOLING_RATED_C = 35.0


def _default_motor_map() -> EfficiencyMap:
    """FASTSim's motor behind an assumed gearbox and inverter, which lose 2.5% to 3.5% by force."""
    shares = (0.0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0)
    speeds = (0.0, 2.5, 5.0, 10.0, 15.0, 25.0, 40.0, 60.0, 80.0, 110.0, 160.0)

    def efficiency(share: float, speed_kmh: float) -> float:
        load = share * _HYDROFLEX_FORCE_KN * speed_kmh * KMH / _HYDROFLEX_POWER_KW
        return round(_FASTSIM_MOTOR.at(load) * (0.975 - 0.01 * share), 3)

    rows = tuple(tuple(efficiency(share, speed) for speed in speeds) for share in shares)
    return EfficiencyMap(force_share=shares, speed_kmh=speeds, efficiency=rows)


class Motor(Section):
    """The traction motors, with gearbox and inverter."""

    force_kn: Positive = _HYDROFLEX_FORCE_KN
    """Greatest force at the wheel. Paper."""
    power_kw: Positive = _HYDROFLEX_POWER_KW
    """Greatest power at the wheel. Paper."""
    efficiency: Efficiency | EfficiencyCurve | EfficiencyMap = _default_motor_map()
    """A number, a table or a file. The default map is built on NREL FASTSim's motor."""
    tractive_effort: ForceCurve | None = None
    """A further bound on the driving force, by speed."""
    regeneration_force_kn: NonNegative | None = None
    """Greatest regenerating force; 0 if the motors cannot brake. Default: `force_kn`."""
    regeneration_power_kw: Positive | None = None
    """Greatest regenerating power at the wheel. Default: `power_kw`."""
    regeneration_efficiency: Efficiency | None = None
    """Default: `efficiency`."""
    fade_kmh: NonNegative = 5.0
    """Below this speed regeneration fades in a straight line to nothing at rest. Assumed."""
    delay_s: NonNegative = 0.1
    """Time from a command to the start of the response. Assumed."""
    lag_s: NonNegative = 0.2
    """Time constant of the force. Assumed."""

    @property
    def most_regeneration_n(self) -> float:
        given = self.regeneration_force_kn
        return KILO * (self.force_kn if given is None else given)

    @property
    def most_regeneration_w(self) -> float:
        return KILO * (self.regeneration_power_kw or self.power_kw)

    def efficiency_at(self, force_n: float, speed_mps: float, loss_factor: float = 1.0) -> float:
        """Of a motor that loses `loss_factor` times as much as this one at the same wheel power."""
        table = self.efficiency
        if force_n < 0 and self.regeneration_efficiency:
            rated = self.regeneration_efficiency
        elif isinstance(table, (float, int)):
            rated = table
        else:
            force_kn = abs(force_n) / KILO
            load = force_kn * speed_mps / self.power_kw
            rated = table.of_motor(force_kn / self.force_kn, speed_mps / KMH, load)
        if loss_factor == 1:
            return rated
        if force_n < 0:
            return max(1 - loss_factor * (1 - rated), _LEAST_REGENERATION_EFFICIENCY)
        return rated / (rated + loss_factor * (1 - rated))

    def electrical_w(self, force_n: float, speed_mps: float, loss_factor: float = 1.0) -> float:
        """Power drawn from the DC link; negative when regenerating."""
        efficiency = self.efficiency_at(force_n, speed_mps, loss_factor)
        wheel_w = force_n * speed_mps
        return wheel_w / efficiency if force_n > 0 else wheel_w * efficiency

    def traction_limit_n(self, speed_mps: float) -> float:
        force_kn = self.force_kn
        if speed_mps * force_kn > self.power_kw:
            force_kn = self.power_kw / speed_mps
        if self.tractive_effort:
            force_kn = min(force_kn, self.tractive_effort.at(speed_mps / KMH))
        return force_kn * KILO

    def unfaded_regeneration_n(self, speed_mps: float) -> float:
        force_n, power_w = self.most_regeneration_n, self.most_regeneration_w
        return force_n if speed_mps * force_n <= power_w else power_w / speed_mps

    def regeneration_limit_n(self, speed_mps: float) -> float:
        fade_mps = self.fade_kmh * KMH
        share = speed_mps / fade_mps if speed_mps < fade_mps else 1.0
        return share * self.unfaded_regeneration_n(speed_mps)


class FuelCell(Section):
    """The fuel-cell system, its radiator and its tank."""

    min_kw: NonNegative = 24.0
    """Least electrical power while running. Paper."""
    max_kw: Positive = 400.0
    """Greatest electrical power. Paper."""
    efficiency: Efficiency | EfficiencyCurve = _FASTSIM_FUEL_CELL
    """On the lower heating value: a number, a table or a file. Default: NREL FASTSim."""
    ramp_kw_per_s: Positive = 60.0
    """Fastest change of power. Assumed."""
    delay_s: NonNegative = 0.2
    """Time from a command to the start of the response. Assumed."""
    tank_kg: Positive = 280.0
    """Usable hydrogen in a full tank. Assumed."""
    operating_c: Celsius = 70.0
    """Stack temperature of best efficiency, at which the thermostat starts to open. Assumed."""
    max_c: Celsius = 80.0
    """Stack temperature above which the power is derated. Assumed."""
    heat_capacity_kj_per_k: Positive = 600.0
    """Heat capacity of the stack and its coolant. Assumed."""
    radiator_kw_per_k: Positive = 9.0
    """Heat that the fully open radiator sheds, per kelvin above ambient. Assumed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_kw >= self.max_kw:
            raise ValueError(f"min_kw ({self.min_kw:g}) must be below max_kw ({self.max_kw:g})")
        if self.operating_c >= self.max_c:
            raise ValueError(f"operating_c ({self.operating_c:g}) must be below max_c")
        return self

    def hydrogen_w(self, power_w: float) -> float:
        """Chemical power that the warm stack takes to give `power_w`."""
        table = self.efficiency
        if isinstance(table, (float, int)):
            return power_w / table
        return power_w / table.at(power_w / (self.max_kw * KILO))

    @property
    def marginal_efficiency(self) -> float:
        """Extra electricity per extra hydrogen, from least to greatest power."""
        low, high = self.min_kw * KILO, self.max_kw * KILO
        return (high - low) / (self.hydrogen_w(high) - self.hydrogen_w(low))


class Battery(Section):
    """The traction battery."""

    capacity_kwh: Positive = 220.0
    """Capacity at `voltage_v`. Paper."""
    power_kw: Positive = 600.0
    """Greatest power at the terminals, either way. Paper."""
    voltage_v: Positive = 600.0
    """Open-circuit voltage at half charge. Paper."""
    resistance_ohm: NonNegative = 0.0217
    """Steady resistance at 25 °C, polarisation included. Paper."""
    soc_min: Fraction = 0.2
    """Least state of charge. Paper."""
    soc_max: Fraction = 0.8
    """Greatest state of charge. Paper."""
    max_c: Celsius = 40.0
    """Temperature limit. Paper."""
    heat: Literal["throughput", "circuit"] = "throughput"
    """Heat model: a share of the terminal power, as in the paper, or the circuit's own losses."""
    throughput_heat_share: Fraction = 0.1
    """That share, for the `throughput` model. Paper."""
    heat_capacity_kj_per_k: Positive = 3000.0
    """Heat capacity of the pack. Paper."""
    leakage_w_per_k: NonNegative = 25.0
    """Heat lost to the air, per kelvin above ambient. Paper."""
    polarisation_share: Fraction = 0.3
    """Share of the resistance that lies in the polarisation branch. Assumed."""
    polarisation_s: Positive = 15.0
    """Time constant of that branch. Assumed."""
    activation_kj_per_mol: NonNegative = 12.0
    """Arrhenius energy by which the resistance rises in the cold. Assumed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.soc_min >= self.soc_max:
            raise ValueError(f"soc_min ({self.soc_min:g}) must be below soc_max ({self.soc_max:g})")
        if 4 * self.resistance_ohm * self.power_kw * KILO >= self.voltage_v * self.voltage_v:
            raise ValueError(
                f"{self.voltage_v:g} V behind {self.resistance_ohm:g} ohm cannot give "
                f"{self.power_kw:g} kW; lower power_kw or resistance_ohm"
            )
        return self

    @property
    def charge_coulombs(self) -> float:
        return self.capacity_kwh * KWH / self.voltage_v

    @property
    def activation_k(self) -> float:
        return self.activation_kj_per_mol * KILO / GAS_CONSTANT_J_PER_MOL_K

    def open_circuit_v(self, soc: float) -> float:
        return self.voltage_v * interpolate(soc, _OPEN_CIRCUIT_SOC, _OPEN_CIRCUIT_SHARE)

    def stored_j(self, soc: float) -> float:
        """Chemical energy above empty: the open-circuit voltage integrated over the charge."""
        below = max(bisect_left(_OPEN_CIRCUIT_SOC, soc) - 1, 0)
        mean = (_OPEN_CIRCUIT_SHARE[below] + self.open_circuit_v(soc) / self.voltage_v) / 2
        share = _STORED_SHARE[below] + mean * max(soc - _OPEN_CIRCUIT_SOC[below], 0.0)
        return self.capacity_kwh * KWH * share

    def resistance_at(self, battery_c: float) -> float:
        coldness = 1 / (battery_c + ZERO_CELSIUS_K) - 1 / (_RESISTANCE_RATED_C + ZERO_CELSIUS_K)
        return self.resistance_ohm * math.exp(self.activation_k * coldness)


class Cooling(Section):
    """The battery's chiller."""

    max_kw: NonNegative = 15.0
    """Greatest rate of heat removal. Paper."""
    cop: Positive = 4.0
    """Heat removed per electricity used. Paper; assumed to hold at 35 °C and full load."""
    delay_s: NonNegative = 1.0
    """Time from a command to the start of the response. Assumed."""
    lag_s: NonNegative = 8.0
    """Time constant of the heat removal. Assumed."""

    def cop_at(self, heat_w: float, ambient_c: float) -> float:
        """Assumed: 1.5% better for each kelvin of cooler air, and up to 10% better at part load."""
        load = heat_w / (self.max_kw * KILO) if self.max_kw else 0.0
        air = 1 + 0.015 * (_COOLING_RATED_C - ambient_c)
        air = 0.4 if air < 0.4 else 1.5 if air > 1.5 else air
        return self.cop * air * (1.1 - 0.1 * load)
