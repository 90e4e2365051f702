"""What may go wrong on a journey. The controller learns of an event only as it happens."""

from collections.abc import Iterable
from math import inf
from typing import Annotated, Literal, Self, TypeVar

from pydantic import Field, model_validator

from ...common.units import KMH
from ..nominal.base import (
    Celsius,
    Duration,
    Efficiency,
    Fraction,
    NonNegative,
    Number,
    Section,
    Time,
)
from ..nominal.track import Restriction

SensorName = Literal[
    "position_m",
    "speed_mps",
    "motor_force_n",
    "brake_force_n",
    "motor_w",
    "auxiliary_w",
    "cooling_w",
    "fuel_cell_w",
    "battery_w",
    "soc",
    "battery_c",
    "stack_c",
    "ambient_c",
    "tank_kg",
]


class Timed(Section):
    """What every event has."""

    kind: str
    """What happens."""
    at_s: Time
    """When it starts, from the start of the journey."""
    duration_s: Duration | None = None
    """How long it lasts. Default: for the rest of the journey."""

    @property
    def until_s(self) -> float:
        return inf if self.duration_s is None else self.at_s + self.duration_s


class Ambient(Timed):
    """The air temperature steps to a new value. Of several, the latest to start holds."""

    kind: Literal["ambient"] = "ambient"
    ambient_c: Celsius
    """The air temperature."""


class Hold(Timed):
    """The doors stay open for longer, at the present station or else the next. Holds add up."""

    kind: Literal["hold"] = "hold"
    duration_s: Duration
    """How much longer."""


class SpeedRestriction(Timed):
    """A temporary speed limit is announced. Of several, the lowest holds."""

    kind: Literal["speed_restriction"] = "speed_restriction"
    from_m: NonNegative
    """Where it starts."""
    to_m: NonNegative
    """Where it ends. It holds until the rear has cleared this."""
    limit_kmh: Annotated[Number, Field(ge=1)]
    """The limit."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.to_m <= self.from_m:
            raise ValueError(f"to_m ({self.to_m:.10g}) must be beyond from_m ({self.from_m:.10g})")
        return self

    @property
    def restriction(self) -> Restriction:
        return Restriction(self.from_m, self.to_m, self.limit_kmh * KMH)


class FuelCellDerate(Timed):
    """The fuel cell's greatest power falls at once. Of several factors, the lowest holds."""

    kind: Literal["fuel_cell_derate"] = "fuel_cell_derate"
    factor: Fraction
    """The share of `max_kw` that is left."""


class FuelCellTrip(Timed):
    """The fuel cell gives no power. At the end of the event it restarts, with its ramp."""

    kind: Literal["fuel_cell_trip"] = "fuel_cell_trip"


class CoolingLoss(Timed):
    """The battery's chiller stops."""

    kind: Literal["cooling_loss"] = "cooling_loss"


class SolverOutage(Timed):
    """The computer that runs the planner does not answer."""

    kind: Literal["solver_outage"] = "solver_outage"


class LowAdhesion(Timed):
    """The train is warned of slippery rails, and they become so. Of several, the lowest holds."""

    kind: Literal["low_adhesion"] = "low_adhesion"
    adhesion: Efficiency
    """The coefficient of friction in the warning."""
    onset_s: Time = 120.0
    """The true adhesion falls to it in a straight line over this time. Assumed."""

    def adhesion_at(self, time_s: float, dry: float) -> float:
        """The true adhesion at a time when the event is in force."""
        elapsed_s = time_s - self.at_s
        share = elapsed_s / self.onset_s if elapsed_s < self.onset_s else 1.0
        return min(dry, (1 - share) * dry + share * self.adhesion)


class SignalStop(Timed):
    """A signal turns to danger. The train must stand short of it until it clears."""

    kind: Literal["signal_stop"] = "signal_stop"
    duration_s: Duration
    """How long it stays at danger."""
    position_m: NonNegative
    """Where the signal stands."""


class SensorFault(Timed):
    """A sensor misreads. Several faults of one sensor act in the order in which they started."""

    kind: Literal["sensor_fault"] = "sensor_fault"
    sensor: SensorName
    """The reading that is wrong."""
    fault: Literal["bias", "dropout", "stuck", "nan"]
    """It is off by `bias`, reads 0, repeats its last reading, or reads NaN."""
    bias: Number | None = None
    """For the fault "bias": what is added, in the unit of the sensor's name."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fault == "bias" and self.bias is None:
            raise ValueError(f"bias is missing; give what is added to {self.sensor}")
        if self.fault != "bias" and self.bias is not None:
            raise ValueError(f'bias does not go with fault = "{self.fault}"; remove it')
        return self


Event = Annotated[
    Ambient
    | Hold
    | SpeedRestriction
    | SignalStop
    | LowAdhesion
    | FuelCellDerate
    | FuelCellTrip
    | CoolingLoss
    | SolverOutage
    | SensorFault,
    Field(discriminator="kind"),
]

KINDS: dict[str, type[Timed]] = {
    section.model_fields["kind"].default: section for section in Timed.__subclasses__()
}

E = TypeVar("E", bound=Timed)


def of_kind(events: Iterable[Timed], kind: type[E]) -> list[E]:
    """The events of one class, in the order in which they start."""
    return sorted((e for e in events if isinstance(e, kind)), key=lambda event: event.at_s)


def in_force(events: Iterable[Timed], kind: type[E], time_s: float) -> list[E]:
    """Those of them that have started and not ended."""
    return [event for event in of_kind(events, kind) if event.at_s <= time_s < event.until_s]


def fuel_cell_share(events: Iterable[Timed], time_s: float) -> float:
    """The share of the fuel cell's greatest power that derates and trips leave."""
    events = list(events)
    if in_force(events, FuelCellTrip, time_s):
        return 0.0
    return min((e.factor for e in in_force(events, FuelCellDerate, time_s)), default=1.0)
