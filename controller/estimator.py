"""From noisy readings to the state that the planner and the tracker work with."""

from dataclasses import dataclass

from ..scenarios.track import Track
from ..scenarios.units import KILO, Floats
from ..signals import Briefing, Measurement
from .log import Log
from .state import Conditions, State

# Observer gains, per second. Each model carries its state between corrections, so all are slow.
_POSITION_GAIN = 0.5
_SPEED_GAIN = 1.5
_DISTURBANCE_GAIN = 0.3
_SOC_GAIN = 0.05
_TEMPERATURE_GAIN = 0.1
_AMBIENT_GAIN = 0.03
_LOAD_GAIN = 2.0
# A train that stands this close to the stop behind it has not left yet.
_PLATFORM_M = 12.0


@dataclass(slots=True, kw_only=True)
class Estimate:
    """The train now, as well as the controller knows it."""

    reading: Measurement
    """The latest one, with an estimate in place of each value that is not plausible."""
    position_m: float
    speed_mps: float
    acceleration_mps2: float = 0.0
    inertia_kg: float
    resistance_n: float = 0.0
    """Drag, gravity and whatever else holds the train back."""
    soc: float
    battery_c: float
    ambient_c: float
    base_load_w: float
    """Auxiliaries and cooling."""
    standing_at: int | None = None
    """The stop at whose platform the train stands."""
    dwell_left_s: float = 0.0
    mass_kg: float
    stack_c: float
    speed_doubt_mps: float = 0.0
    """How much faster than `speed_mps` the train may be, beyond the usual noise."""
    position_doubt_m: float = 0.0
    """How much further on than `position_m` it may be, beyond the usual noise."""
    lost: bool = False
    """Too little is known of the train's motion to drive on."""


class Estimator:
    """Observers for motion, charge and temperature, each corrected by its own sensor."""

    def __init__(self, briefing: Briefing, track: Track, first: Measurement, log: Log) -> None:
        self._train, self._stops, self._track = briefing.train, briefing.stops, track
        self._disturbance_mps2 = 0.0
        self._heat_removal_w = 0.0
        self._ready_s = 0.0
        self._cycles = 0
        self.estimate = Estimate(
            reading=first._replace(doors_open=False),
            position_m=first.position_m,
            speed_mps=first.speed_mps,
            inertia_kg=self._train.inertia_kg,
            mass_kg=self._train.mass_kg,
            stack_c=first.stack_c,
            soc=first.soc,
            battery_c=first.battery_c,
            ambient_c=first.ambient_c,
            base_load_w=first.auxiliary_w + first.cooling_w,
        )

    def step(self, reading: Measurement) -> Estimate:
        estimate = self.estimate
        step_s = reading.time_s - estimate.reading.time_s
        self._follow_motion(reading, step_s)
        self._follow_battery(reading, step_s)
        self._follow_stops(reading)
        estimate.ambient_c += _AMBIENT_GAIN * step_s * (reading.ambient_c - estimate.ambient_c)
        load_w = reading.auxiliary_w + reading.cooling_w
        estimate.base_load_w += min(_LOAD_GAIN * step_s, 1) * (load_w - estimate.base_load_w)
        estimate.reading, estimate.stack_c = reading, reading.stack_c
        return estimate

    def predict(self, ahead_s: float) -> State:
        """The state a short while from now, if the present forces and powers hold."""
        now = self.estimate
        standing = now.standing_at is not None
        speed_mps = 0.0 if standing else max(now.speed_mps + now.acceleration_mps2 * ahead_s, 0.0)
        drawn = now.reading.battery_w * ahead_s / self._train.battery.voltage_v
        return State(
            time_s=now.reading.time_s + ahead_s,
            position_m=now.position_m + (now.speed_mps + speed_mps) / 2 * ahead_s,
            speed_mps=speed_mps,
            soc=now.soc - drawn / self._train.battery.charge_coulombs,
            battery_c=now.battery_c,
            next_stop=now.reading.next_stop if now.standing_at is None else now.standing_at,
            dwell_left_s=max(now.dwell_left_s - ahead_s, 0.0) if standing else None,
            stack_c=now.stack_c,
            tank_kg=now.reading.tank_kg,
            fuel_cell_w=now.reading.fuel_cell_w,
            acceleration_mps2=now.acceleration_mps2,
        )

    def conditions(self, times_s: Floats) -> Conditions:
        """What the train is expected to meet at each of these times."""
        return Conditions.nominal(self._train, self.estimate.ambient_c, self.estimate.battery_c)

    def _follow_motion(self, reading: Measurement, step_s: float) -> None:
        now, train = self.estimate, self._train
        now.resistance_n = (
            train.resistance_n(now.speed_mps)
            + train.weight_n * self._track.gradient(now.position_m)
            - now.inertia_kg * self._disturbance_mps2
        )
        if reading.speed_mps == 0:
            now.speed_mps = now.acceleration_mps2 = self._disturbance_mps2 = 0.0
        else:
            force_n = reading.motor_force_n - reading.brake_force_n - now.resistance_n
            now.acceleration_mps2 = force_n / now.inertia_kg
            speed_mps = now.speed_mps + now.acceleration_mps2 * step_s
            now.position_m += (now.speed_mps + speed_mps) / 2 * step_s
            error = reading.speed_mps - speed_mps
            now.speed_mps = max(speed_mps + min(_SPEED_GAIN * step_s, 1) * error, 0.0)
            self._disturbance_mps2 += _DISTURBANCE_GAIN * min(step_s, 1) * error
        now.position_m += min(_POSITION_GAIN * step_s, 1) * (reading.position_m - now.position_m)

    def _follow_battery(self, reading: Measurement, step_s: float) -> None:
        now, battery = self.estimate, self._train.battery
        current_a = reading.battery_w / battery.open_circuit_v(now.soc)
        now.soc -= current_a * step_s / battery.charge_coulombs
        now.soc += _SOC_GAIN * step_s * (reading.soc - now.soc)
        if battery.heat == "circuit":
            heat_w = battery.resistance_at(now.battery_c) * current_a**2
        else:
            heat_w = battery.throughput_heat_share * abs(reading.battery_w)
        cop = self._train.cooling.cop_at(self._heat_removal_w, now.ambient_c)
        self._heat_removal_w = reading.cooling_w * cop
        heat_w -= self._heat_removal_w + battery.leakage_w_per_k * (now.battery_c - now.ambient_c)
        now.battery_c += heat_w * step_s / (battery.heat_capacity_kj_per_k * KILO)
        now.battery_c += _TEMPERATURE_GAIN * step_s * (reading.battery_c - now.battery_c)

    def _follow_stops(self, reading: Measurement) -> None:
        now, index = self.estimate, reading.next_stop
        if reading.doors_open:
            if not now.reading.doors_open:
                self._ready_s = reading.time_s + self._stops[index].dwell_s
            now.standing_at = index
            now.dwell_left_s = max(self._ready_s - reading.time_s, 0.0)
        else:
            past_m = now.position_m - self._stops[index - 1].position_m
            now.standing_at = index - 1 if now.speed_mps == 0 and past_m < _PLATFORM_M else None
            now.dwell_left_s = 0.0
