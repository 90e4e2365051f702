"""What a run must achieve in order to pass."""

from typing import Annotated

from pydantic import Field

from .section import Celsius, Fraction, NonNegative, Section

_Count = Annotated[int, Field(ge=0, le=10**9, strict=True)]


class Requirements(Section):
    """Limits that a run is checked against. The controller is not told of them."""

    max_stop_error_m: NonNegative | None = None
    """Greatest distance from a stopping mark. A missed stop fails it."""
    max_battery_c: Celsius | None = None
    """Highest temperature of the battery."""
    max_lateness_s: NonNegative | None = None
    """Greatest lateness at the last stop."""
    max_overspeed_kmh: NonNegative | None = None
    """Greatest excess over a speed limit, beyond what was unavoidable."""
    max_missed_deadlines: _Count | None = None
    """Most cycles whose command comes late or never. Skipped unless the run is in real time."""
    max_protection_interventions: _Count | None = None
    """Most times that the train's own protection, its watchdog included, overrides a command."""
    max_hydrogen_kg: NonNegative | None = None
    """Most hydrogen, corrected for the final charge."""
    min_final_soc: Fraction | None = None
    """Least state of charge at the end."""
