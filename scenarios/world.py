"""What the controller is not told: the weather to come, and how the true train differs."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .maps import interpolate, require_rising
from .section import Celsius, Fraction, NonNegative, Number, Positive, Section


class WeatherPoint(Section):
    """The weather at one time."""

    time_s: NonNegative
    """Time from the start of the journey."""
    ambient_c: Celsius
    """Air temperature."""


class Weather(Section):
    """The air around the train."""

    ambient_c: Celsius = 20.0
    """Air temperature, where no `points` or file give it over time."""
    points: tuple[WeatherPoint, ...] = ()
    """The weather over time, joined by straight lines and constant beyond the ends."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("time_s", [point.time_s for point in self.points])
        return self

    def ambient_at(self, time_s: float) -> float:
        if not self.points:
            return self.ambient_c
        times = [point.time_s for point in self.points]
        return interpolate(time_s, times, [point.ambient_c for point in self.points])


class Initial(Section):
    """The train's state at the start."""

    soc: Fraction = 0.5
    """State of charge. The controller aims to end the journey with the same."""
    battery_c: Celsius | None = None
    """Battery temperature. Default: ambient."""
    stack_c: Celsius | None = None
    """Fuel-cell stack temperature. Default: warmed up to `operating_c`."""
    hydrogen_kg: NonNegative | None = None
    """Hydrogen in the tank. Default: full."""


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
    noise_factor: NonNegative = 1.0
    """Scales the noise of every sensor; 0 turns it off."""
    step_s: Annotated[Number, Field(ge=0.001, le=0.1)] = 0.1
    """Longest step of the physics."""
