"""What a driving strategy wants, before the supervisor and the battery have their say."""

from math import inf
from typing import NamedTuple


class Demand(NamedTuple):
    force_n: float
    """At the wheel, from motors and brake together."""
    least_fuel_cell_w: float
    """The fuel cell follows the load between this and the next; the battery takes the rest."""
    most_fuel_cell_w: float
    heat_removal_w: float
    most_regeneration_n: float = inf
    """Braking beyond this goes to the friction brake."""
    hold: bool = False
    """Stay at the platform."""
