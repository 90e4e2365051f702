"""What the true train reports about itself, for scoring. None of it reaches the controller."""

from dataclasses import dataclass
from typing import NamedTuple


class Sample(NamedTuple):
    """True values at one instant: a row of `trace.csv`. Powers are electrical, at the DC link."""

    time_s: float
    position_m: float
    speed_kmh: float
    speed_limit_kmh: float
    height_m: float
    motor_force_kn: float
    brake_force_kn: float
    motor_kw: float
    auxiliary_kw: float
    cooling_kw: float
    fuel_cell_kw: float
    battery_kw: float
    soc: float
    battery_c: float
    ambient_c: float
    hydrogen_kg: float
    stack_c: float


@dataclass(frozen=True, slots=True)
class StationCall:
    """What happened at one stop after the first."""

    name: str
    position_m: float
    due_s: float | None
    arrival_s: float | None
    """None if the train ran past."""
    departure_s: float | None
    """When the train moved off; None if it ran past or has not left."""
    error_m: float | None
    """Where the train stood, beyond the mark; None if it ran past."""


@dataclass(frozen=True, slots=True)
class Intervention:
    """The train's own protection began to override the controller."""

    time_s: float
    position_m: float
    cause: str


@dataclass(frozen=True, slots=True)
class Ledger:
    """Where the hydrogen's energy went, in joules. Each term is integrated on its own."""

    hydrogen_j: float
    fuel_cell_loss_j: float
    auxiliary_j: float
    cooling_j: float
    battery_loss_j: float
    battery_stored_j: float
    """Rise of the chemical energy and of that in the polarisation branch."""
    motor_loss_j: float
    friction_brake_j: float
    resistance_j: float
    potential_j: float
    kinetic_j: float
    # The rest is for information, and no part of the balance.
    traction_j: float
    """Work of the motors at the wheel, driving."""
    regeneration_j: float
    """Work taken from the wheel by the motors, positive."""
    extra_battery_heat_j: float
    """Battery heat beyond the circuit's loss. It warms the pack but is not drawn from it."""

    @property
    def imbalance_j(self) -> float:
        """Hydrogen energy that no term accounts for."""
        return self.hydrogen_j - (
            self.fuel_cell_loss_j
            + self.auxiliary_j
            + self.cooling_j
            + self.battery_loss_j
            + self.battery_stored_j
            + self.motor_loss_j
            + self.friction_brake_j
            + self.resistance_j
            + self.potential_j
            + self.kinetic_j
        )


@dataclass(frozen=True, slots=True)
class Outcome:
    """The journey so far. Extremes are taken at every step of the physics."""

    completed: bool
    """The train stands at the last stop."""
    failure: str | None
    """Why the journey cannot be finished, once that is so."""
    calls: tuple[StationCall, ...]
    interventions: tuple[Intervention, ...]
    ledger: Ledger
    max_battery_c: float
    max_stack_c: float
    max_overspeed_kmh: float
    """Beyond what physics could not have avoided."""
    unavoidable_overspeed_kmh: float
    unavoidable_signal_passes: int
    capacity_loss_percent: float
    battery_throughput_kwh: float
    fuel_cell_cycling_kw: float
    fuel_cell_restarts: int
    fuel_cell_derated_s: float
    max_jerk_mps3: float
    rms_jerk_mps3: float
