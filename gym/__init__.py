"""The train as a Gymnasium environment. Importing this registers `hydrail/Train-v0`."""

from ..common.environment import needing

with needing("gym", "The Gymnasium environment"):
    import gymnasium

from .environment import TrainEnv
from .policy import OBSERVATIONS, PolicyController

__all__ = ["OBSERVATIONS", "PolicyController", "TrainEnv"]

gymnasium.register("hydrail/Train-v0", entry_point="hydrail.gym:TrainEnv")
