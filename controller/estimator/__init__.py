"""From noisy and faulty readings to the state and the parameters that the controller works with."""

from .estimate import Estimate
from .estimator import Estimator

__all__ = ["Estimate", "Estimator"]
