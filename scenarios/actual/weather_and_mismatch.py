"""What the controller is not told: the weather to come, and how the true train differs."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from ..nominal.base import Celsius, Fraction, NonNegative, Number, Positive, Section
from ..nominal.lookup_tables import interpolate, require_rising

Wind = Annotated[Number, Field(ge=-60, le=60)]


class ForecastPoint(Section):
    """The air temperature at one time."""

    time_s: NonNegative
    """Time from the start of the journey."""
    ambient_c: Celsius
    """Air temperature."""


class WeatherPoint(ForecastPoint):
    """The weather at one time."""

    headwind_mps: Wind | None = None
    """Wind against the train. Points without it lie on the line between those with it."""


class Weather(Section):
    """The air around the train."""

    ambient_c: Celsius = 20.0
    """Air temperature, where no `points` or file give it over time."""
    headwind_mps: Wind = 0.0
    """Wind against the train, whichever way it runs, where no point gives any; negative behind."""
    points: tuple[WeatherPoint, ...] = ()
    """The weather over time, joined by straight lines and constant beyond the ends."""
    forecast: tuple[ForecastPoint, ...] = ()
    """What the controller is told to expect, right or wrong; joined in the same way."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("time_s", [point.time_s for point in self.points])
        require_rising("the forecast's time_s", [point.time_s for point in self.forecast])
        return self

    def ambient_at(self, time_s: float) -> float:
        return interpolate(time_s, *self._ambient) if self.points else self.ambient_c

    def headwind_at(self, time_s: float) -> float:
        return interpolate(time_s, *self._wind) if self._wind[0] else self.headwind_mps

    # A logger's file has thousands of rows, and the plant asks every second.
    @cached_property
    def _ambient(self) -> tuple[list[float], list[float]]:
        return [x.time_s for x in self.points], [x.ambient_c for x in self.points]

    @cached_property
    def _wind(self) -> tuple[list[float], list[float]]:
        winds = {x.time_s: x.headwind_mps for x in self.points if x.headwind_mps is not None}
        return list(winds), list(winds.values())

    def __copy__(self) -> Self:
        """A copy may be given other points."""
        copy = super().__copy__()
        for name in ("_ambient", "_wind"):
            vars(copy).pop(name, None)
        return copy


class Initial(Section):
    """The train's state at the start."""

    position_m: NonNegative = 0.0
    """Where the journey starts. The clock starts there, and the timetable counts from then."""
    speed_kmh: NonNegative = 0.0
    """Speed at the start."""
    soc: Fraction = 0.5
    """State of charge. The controller aims to end the journey with the same."""
    battery_c: Celsius | None = None
    """Battery temperature. Default: ambient."""
    stack_c: Celsius | None = None
    """Fuel-cell stack temperature. Default: warmed up to `operating_c`."""
    hydrogen_kg: NonNegative | None = None
    """Hydrogen in the tank. Default: full."""


class Load(Section):
    """The passengers aboard from one station on."""

    station: str
    """Its name on the route. A name that recurs means the first call after the entry above."""
    load_kg: Number
    """Added to `mass_kg` × `mass_factor` from there to the next entry. May be negative."""


class Truth(Section):
    """How the true train differs from `[train]`, and how it is simulated."""

    mass_factor: Positive = 1.0
    """True mass over nominal."""
    drag_factor: NonNegative = 1.0
    """True running resistance over nominal."""
    auxiliary_factor: NonNegative = 1.0
    """True auxiliary load over nominal."""
    battery_heat_factor: NonNegative = 1.0
    """True battery heat over nominal."""
    battery_capacity_factor: Positive = 1.0
    """True battery capacity over nominal; below 1 for an aged one."""
    battery_resistance_factor: NonNegative = 1.0
    """True battery resistance over nominal; above 1 for an aged one."""
    motor_loss_factor: Annotated[Number, Field(ge=0, le=5)] = 1.0
    """True motor losses over nominal at the same force and speed, driving and regenerating."""
    fuel_cell_efficiency_factor: Annotated[Number, Field(ge=0.2, le=2)] = 1.0
    """True fuel-cell efficiency over nominal. It may take no efficiency above 1."""
    cop_factor: Annotated[Number, Field(ge=0.1, le=5)] = 1.0
    """True coefficient of performance of the battery's chiller over nominal."""
    brake_force_factor: Annotated[Number, Field(ge=0.1, le=3)] = 1.0
    """True force of the friction brake over the force commanded. Its greatest force scales too."""
    response_factor: Annotated[Number, Field(ge=0, le=10)] = 1.0
    """True over nominal, for every delay and lag of motor, brake, fuel cell and cooling."""
    passengers: tuple[Load, ...] = ()
    """Changes of load at some or all stations, in the order of travel."""
    odometry_drift: Annotated[Number, Field(ge=-0.2, le=0.2)] = 0.0
    """Wheel-size error: the share by which speed, and distance since a balise, read high."""
    balise_spacing_m: Annotated[Number, Field(ge=10)] = 1000.0
    """Distance between balises. More lie 300, 60 and 15 m before each stop. Assumed."""
    noise_factor: NonNegative = 1.0
    """Scales the noise of every sensor; 0 turns it off."""
    step_s: Annotated[Number, Field(ge=0.001, le=0.1)] = 0.1
    """Longest step of the physics."""
