"""What a faulty sensor makes of a sound reading."""

from collections.abc import Sequence
from math import inf, nan

from ..scenarios.events import SensorFault
from .clock import ticks


class Misreading:
    """One sensor's faults, in the order in which they start."""

    def __init__(self, faults: Sequence[SensorFault]) -> None:
        self._faults = [
            (ticks(fault.at_s), ticks(fault.until_s) if fault.duration_s else inf, fault)
            for fault in faults
        ]
        self._inputs: list[float | None] = [None] * len(faults)
        """The last reading that each fault was handed before it began."""

    def of(self, reading: float, now: float) -> float:
        for index, (start, end, fault) in enumerate(self._faults):
            last = self._inputs[index]
            if last is None or now < start:
                self._inputs[index] = last = reading
            if start <= now < end:
                match fault.fault:
                    case "bias":
                        reading += fault.bias or 0.0
                    case "dropout":
                        reading = 0.0
                    case "stuck":
                        reading = last
                    case "nan":
                        reading = nan
        return reading
