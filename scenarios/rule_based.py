"""The settings of the cruise-and-coast driver."""

from typing import Annotated

from pydantic import Field

from .section import Efficiency, Fraction, NonNegative, Number, Positive, Section


class RuleBasedSettings(Section):
    """The `rule-based` driver, which also stands in for the MPC when that has no plan."""

    traction_share: Efficiency = 0.95
    """Share of the motors' power with which it accelerates, unless it is short of time."""
    coast_to_share: Annotated[Number, Field(ge=0.3, le=1)] = 0.7
    """It coasts down to this share of its cruising speed before it brakes for a stop."""
    friction_share: Fraction = 0.0
    """Share of the friction brake that it adds to regeneration, unless it is short of time."""
    reserve_s: NonNegative = 1.0
    """How long before each due time it aims to arrive."""
    charge_horizon_s: Positive = 2900.0
    """The fuel cell is set to restore the charge by the first stop that is this far ahead."""
    thermostat_k: NonNegative = 8.75
    """Cooling is full from this far below the battery's temperature limit."""
