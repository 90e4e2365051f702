"""The battery: an equivalent circuit with one RC branch, one lump of heat, and its ageing."""

from math import exp, expm1, inf, sqrt

from ...common.units import GAS_CONSTANT_J_PER_MOL_K, HOUR, KILO, ZERO_CELSIUS_K
from ...scenarios.nominal import powertrain
from ...scenarios.nominal.lookup_tables import interpolate
from ...scenarios.nominal.plain import plain
from ...signals import CYCLE_S
from .protection import Cause

_C_RATES = (0.5, 2.0, 6.0, 10.0)
_PREFACTORS = (31630.0, 21681.0, 12934.0, 15512.0)
_ACTIVATION_J_PER_MOL = 31700.0
_ACTIVATION_PER_C_RATE = 370.3
_EXPONENT = 0.55
_CELL_AH = 2.2


class Ageing:
    """Loss = k(c, T) Ah^0.55. Its 1/0.55th power is linear in Ah, so that is what adds up."""

    __slots__ = ("_damage",)

    def __init__(self) -> None:
        self._damage = 0.0

    @property
    def capacity_loss_percent(self) -> float:
        return float(self._damage**_EXPONENT)

    def advance(self, c_rate: float, battery_c: float, step_s: float) -> None:
        # The law is not extrapolated past the highest rate that it was fitted at.
        fitted = c_rate if c_rate < _C_RATES[-1] else _C_RATES[-1]
        activation = _ACTIVATION_J_PER_MOL - _ACTIVATION_PER_C_RATE * fitted
        thermal = GAS_CONSTANT_J_PER_MOL_K * (battery_c + ZERO_CELSIUS_K)
        severity = interpolate(fitted, _C_RATES, _PREFACTORS) * exp(-activation / thermal)
        self._damage += severity ** (1 / _EXPONENT) * c_rate * _CELL_AH * step_s / HOUR


# Assumed: the power falls in a straight line to nothing between these margins above `max_c`.
_DERATE_FROM_K = 2.0
_DERATE_TO_K = 5.0
# Ageing, and the power that no limit can touch, are worked out at this interval.
_SLOW_S = 0.95


class TrueBattery:
    """For one step the circuit is a source behind a resistance, which `respond` works out."""

    __slots__ = (
        "_branch_a",
        "_branch_decay",
        "_branch_memory",
        "_branch_ohm",
        "_charge_coulombs",
        "_coulombs",
        "_current_a",
        "_heat_capacity_j_per_k",
        "_heat_factor",
        "_initial_j",
        "_nominal",
        "_open_circuit_v",
        "_series_ohm",
        "_slow_s",
        "_source_ohm",
        "_source_v",
        "_step_s",
        "ageing",
        "extra_heat_j",
        "free_w",
        "loss_j",
        "max_temperature_c",
        "power_w",
        "soc",
        "temperature_c",
        "throughput_j",
    )

    def __init__(
        self, nominal: powertrain.Battery, soc: float, temperature_c: float, heat_factor: float
    ) -> None:
        self._nominal = nominal = plain(nominal)
        self._charge_coulombs = nominal.charge_coulombs
        self._heat_capacity_j_per_k = nominal.heat_capacity_kj_per_k * KILO
        self._heat_factor = heat_factor
        self._initial_j = nominal.stored_j(soc)
        self._current_a = self._branch_a = 0.0
        self.soc = soc
        self.temperature_c = self.max_temperature_c = temperature_c
        self.power_w = 0.0
        """At the terminals, positive when discharging. The DC link sets it."""
        self.loss_j = self.extra_heat_j = self.throughput_j = 0.0
        self.ageing = Ageing()
        self.free_w = 0.0
        """Under this magnitude, no `limit` can be reached before it is next worked out."""
        self._coulombs = self._slow_s = self._step_s = 0.0
        self.respond(CYCLE_S)

    @property
    def stored_j(self) -> float:
        """Gain since the start, in the chemistry and in the branch's capacitor."""
        branch_j = self._nominal.polarisation_s * self._branch_ohm * self._branch_a**2 / 2
        return self._nominal.stored_j(self.soc) - self._initial_j + branch_j

    def respond(self, step_s: float) -> None:
        """Set the mean circuit of the coming step, exact for a constant current."""
        nominal = self._nominal
        midpoint_soc = self.soc - self._current_a * step_s / (2.0 * self._charge_coulombs)
        resistance_ohm = nominal.resistance_at(self.temperature_c)
        if step_s != self._step_s:
            self._step_s, spans = step_s, step_s / nominal.polarisation_s
            self._branch_decay = -expm1(-spans)
            self._branch_memory = self._branch_decay / spans
        memory = self._branch_memory
        self._branch_ohm = branch_ohm = nominal.polarisation_share * resistance_ohm
        self._series_ohm = resistance_ohm - branch_ohm
        self._open_circuit_v = nominal.open_circuit_v(midpoint_soc)
        self._source_v = self._open_circuit_v - branch_ohm * memory * self._branch_a
        self._source_ohm = resistance_ohm - branch_ohm * memory

    def limit(self, discharging: bool) -> tuple[float, Cause]:
        """The greatest power, as a magnitude, that may flow that way now, and what sets it."""
        nominal = self._nominal
        limit_w, cause = nominal.power_kw * KILO, Cause.BATTERY_POWER
        excess_k = self.temperature_c - nominal.max_c - _DERATE_FROM_K
        if excess_k > 0.0:
            limit_w *= max(1 - excess_k / (_DERATE_TO_K - _DERATE_FROM_K), 0.0)
            cause = Cause.BATTERY_HOT

        # No step is longer than a cycle, so this current cannot carry the charge past its limit.
        room = self.soc - nominal.soc_min if discharging else nominal.soc_max - self.soc
        current_a = room * self._charge_coulombs / CYCLE_S if room > 0.0 else 0.0
        if discharging:
            # Past the current of a matched load the voltage collapses, as it can in deep cold.
            resistance_ohm = self._series_ohm + self._branch_ohm
            matched_a = self._open_circuit_v / (2.0 * resistance_ohm) if resistance_ohm else inf
            bound = Cause.BATTERY_EMPTY
            if matched_a < current_a:
                current_a, bound = matched_a, Cause.BATTERY_POWER
            power_w = current_a * (self._source_v - self._source_ohm * current_a)
        else:
            bound = Cause.BATTERY_FULL
            power_w = current_a * (self._source_v + self._source_ohm * current_a)
        return (power_w, bound) if power_w < limit_w else (limit_w, cause)

    def advance(self, removed_w: float, ambient_c: float, step_s: float) -> None:
        """Carry `power_w` for one step, while the chiller removes `removed_w` of heat."""
        nominal, power_w, source_v = self._nominal, self.power_w, self._source_v
        # This form of the root of P = I (E - R I) also holds for a lossless battery.
        discriminant = source_v * source_v - 4.0 * self._source_ohm * power_w
        root_v = sqrt(discriminant) if discriminant > 0.0 else 0.0
        self._current_a = current_a = 2.0 * power_w / (source_v + root_v)
        self.soc -= current_a * step_s / self._charge_coulombs

        gap_a = self._branch_a - current_a
        branch_a = current_a + gap_a * self._branch_memory
        self._branch_a -= gap_a * self._branch_decay
        loss_w = self._series_ohm * current_a * current_a + self._branch_ohm * branch_a * branch_a
        self.loss_j += loss_w * step_s
        self.throughput_j += abs(power_w) * step_s

        by_throughput = nominal.heat == "throughput"
        heat_w = nominal.throughput_heat_share * abs(power_w) if by_throughput else loss_w
        heat_w *= self._heat_factor
        self.extra_heat_j += (heat_w - loss_w) * step_s
        self._coulombs += abs(current_a) * step_s
        self._slow_s += step_s
        if self._slow_s > _SLOW_S:
            self._each_second()

        # The trapezoidal rule, solved for the new temperature.
        leakage = nominal.leakage_w_per_k
        net_w = heat_w - removed_w - leakage * (self.temperature_c - ambient_c)
        self.temperature_c += net_w / (self._heat_capacity_j_per_k / step_s + leakage / 2)
        if self.temperature_c > self.max_temperature_c:
            self.max_temperature_c = self.temperature_c

    def _each_second(self) -> None:
        nominal, span_s = self._nominal, self._slow_s
        c_rate = self._coulombs / span_s * HOUR / self._charge_coulombs
        self.ageing.advance(c_rate, self.temperature_c, span_s)
        self._coulombs = self._slow_s = 0.0
        # Within half the matched load's power, the current is at most twice that at no loss.
        most_w, volts = nominal.power_kw * KILO, self._open_circuit_v
        soc_reach = 4.0 * most_w / volts / self._charge_coulombs
        heat_reach_k = 4.0 * self._heat_factor * most_w / self._heat_capacity_j_per_k
        is_free = (
            nominal.soc_min + soc_reach < self.soc < nominal.soc_max - soc_reach
            and self.temperature_c + heat_reach_k < nominal.max_c + _DERATE_FROM_K
            and 8 * (self._series_ohm + self._branch_ohm) * most_w < volts * volts
        )
        self.free_w = most_w * is_free
