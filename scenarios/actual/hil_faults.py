"""The link between plant and controller in `hydrail hil`: its limits and its faults."""

from typing import Annotated

from pydantic import Field

from ..nominal.base import Fraction, NonNegative, Number, Positive, Section


class Outage(Section):
    """A time in which no message gets through."""

    at_s: NonNegative
    """When it starts."""
    duration_s: Positive
    """How long it lasts."""


class HilFaults(Section):
    """The link of `hydrail hil`. Each fault strikes whole messages, in both directions."""

    watchdog_s: Annotated[Number, Field(ge=0.1)] = 0.8
    """After this long with no command, the train cuts traction and brakes. Assumed."""
    max_age_s: Annotated[Number, Field(ge=0, le=25)] = 1.0
    """A command that answers an older measurement is dropped as stale. Assumed."""
    loss: Fraction = 0.0
    """Share of the messages that is lost."""
    delay_s: Annotated[Number, Field(ge=0, le=60)] = 0.0
    """Time that a message takes, each way."""
    duplication: Fraction = 0.0
    """Share that arrives twice."""
    reordering: Fraction = 0.0
    """Share that the next message overtakes."""
    corruption: Fraction = 0.0
    """Share that arrives with one bit flipped."""
    outages: tuple[Outage, ...] = ()
    """In any order."""

    @property
    def has_faults(self) -> bool:
        shares = (self.loss, self.duplication, self.reordering, self.corruption)
        return bool(any(shares) or self.delay_s or self.outages)
