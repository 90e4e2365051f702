"""The route: heights, speed limits and stations along one line."""

from typing import Self

from pydantic import Field, model_validator

from .maps import require_rising
from .section import NonNegative, Number, Positive, Section


class RoutePoint(Section):
    """One row of a route."""

    position_m: NonNegative
    """Distance of the train's front from the start."""
    height_m: Number
    """Heights are joined by straight lines."""
    speed_limit_kmh: Positive | None = None
    """Holds from here until the next value."""
    station: str | None = None
    """The train stops here if this is given."""


class Route(Section):
    """The line. The train stops at each named station and at both ends."""

    points: tuple[RoutePoint, ...] = Field(min_length=2)
    """The rows of the route, in the order of travel, from position 0."""
    speed_limit_kmh: Positive | None = None
    """The limit wherever the route gives none. Default: the train's top speed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("position_m", [point.position_m for point in self.points])
        if self.points[0].position_m != 0:
            raise ValueError("the first point must have position_m = 0")
        return self

    @property
    def length_m(self) -> float:
        return self.points[-1].position_m

    @property
    def stations(self) -> tuple[tuple[str, float], ...]:
        """Name and position of each place where the train stands, both ends included."""
        first, *between, last = self.points
        return (
            (first.station or "Start", first.position_m),
            *((point.station, point.position_m) for point in between if point.station),
            (last.station or "End", last.position_m),
        )
