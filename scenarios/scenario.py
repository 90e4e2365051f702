"""A whole scenario, with every preset and file already read into it."""

from typing import Final, Literal

from pydantic import Field

from .route import Route
from .section import Section
from .settings import ControllerSettings, Output
from .timetable import Stop, Timetable, stops_of
from .train import Train
from .world import Initial, Truth, Weather

FORMAT_VERSION: Final = 1


class Scenario(Section):
    """Everything that one run depends on."""

    format_version: Literal[1] = FORMAT_VERSION
    """Version of the scenario format."""
    name: str = "Scenario"
    """Title of the report."""
    seed: int = Field(default=1, ge=0, strict=True)
    """Seed of the sensor noise. One seed gives one trace."""
    train: Train = Train()
    route: Route
    timetable: Timetable = Timetable()
    weather: Weather = Weather()
    initial: Initial = Initial()
    plant: Truth = Truth()
    controller: ControllerSettings = ControllerSettings()
    output: Output = Output()

    @property
    def stops(self) -> tuple[Stop, ...]:
        return stops_of(self.route, self.timetable)

    @property
    def initial_battery_c(self) -> float:
        given = self.initial.battery_c
        return self.weather.ambient_at(0.0) if given is None else given

    @property
    def initial_stack_c(self) -> float:
        given = self.initial.stack_c
        return self.train.fuel_cell.operating_c if given is None else given

    @property
    def initial_hydrogen_kg(self) -> float:
        given = self.initial.hydrogen_kg
        return self.train.fuel_cell.tank_kg if given is None else given
