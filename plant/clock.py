"""Simulation time: whole microseconds, so that events which should coincide do."""

from collections.abc import Generator

from simpy import Event

from ..signals import CYCLE_S

Process = Generator[Event, object, None]

TICKS_PER_S = 1_000_000


def ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_S)


CYCLE_TICKS = ticks(CYCLE_S)
