"""The process that changes the air around the train."""

from simpy import Environment

from ..scenarios.world import Weather
from .clock import TICKS_PER_S, Process
from .physics import Physics


def follow_weather(env: Environment, weather: Weather, physics: Physics) -> Process:
    """Update the ambient temperature once a second, for as long as it may change."""
    last_s = weather.points[-1].time_s if weather.points else 0.0
    while env.now / TICKS_PER_S < last_s:
        yield env.timeout(TICKS_PER_S)
        physics.catch_up()
        physics.ambient_c = weather.ambient_at(env.now / TICKS_PER_S)
