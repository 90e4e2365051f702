"""A deadband between an estimate and the planner, whose warm starts need a steady problem."""

_SIGNIFICANT = 3.5


class Steady:
    """Keeps its value until the estimate differs by more than both a band and its own error."""

    __slots__ = ("_band", "value")

    def __init__(self, value: float, band: float) -> None:
        self.value, self._band = value, band

    def follow(self, estimate: float, deviation: float) -> None:
        if abs(estimate - self.value) > max(self._band, _SIGNIFICANT * deviation):
            self.value = estimate
