"""The true train: SimPy processes, component models, sensors and protection."""

from .plant import NO_COMMAND, Plant
from .records import Intervention, Ledger, Outcome, Sample, StationCall

__all__ = ["NO_COMMAND", "Intervention", "Ledger", "Outcome", "Plant", "Sample", "StationCall"]
