"""What a driving strategy wants, before the braking curves and the battery have their say."""

from math import inf
from typing import NamedTuple


class Demand(NamedTuple):
    """What a strategy asks of the safety layer. An infinite amount is as much as there is."""

    force_n: float
    """At the wheel, from motors and brake together. With `hold`, the force to start with."""
    least_fuel_cell_w: float
    """The fuel cell follows the load between this and the next; the battery takes the rest."""
    most_fuel_cell_w: float
    """It gives more only if the battery cannot meet the rest of the load."""
    heat_removal_w: float
    """Heat to take from the battery."""
    most_regeneration_n: float = inf
    """Braking beyond this goes to the friction brake."""
    hold: bool = False
    """Stay at the platform."""
    motors_only: bool = False
    """Use the friction brake only where the braking curves need it, whatever `force_n` is."""
    lingering: bool = False
    """It will go on holding once the doors have shut, so the brake is not released beforehand."""
    fuel_cell_limit_w: float = inf
    """Traction is cut rather than let the fuel cell exceed this."""
    most_discharge_w: float = inf
    """The fuel cell rises, and then traction is cut, to hold the battery to this."""
    most_recharge_w: float = inf
    """The fuel cell falls to hold the battery to this."""
