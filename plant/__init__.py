"""The true train: SimPy processes, component models, sensors and protection."""

from .plant import Plant
from .records import Intervention, Ledger, Outcome, Sample, StationCall

__all__ = ["Intervention", "Ledger", "Outcome", "Plant", "Sample", "StationCall"]
