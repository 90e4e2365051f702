"""A deadband between an estimate and the planner, whose warm starts need a steady problem."""

_SIGNIFICANT = 3.5


class Deadband:
    """Keeps its value until the estimate differs by more than both a band and its own error.

    A value that was taken while the error was large is taken again once that has halved.
    """

    __slots__ = ("_band", "_taken_deviation", "value")

    def __init__(self, value: float, band: float) -> None:
        self.value, self._band = value, band
        self._taken_deviation = 0.0

    def follow(self, estimate: float, deviation: float) -> None:
        significant = 0.0 if deviation < self._taken_deviation / 2 else _SIGNIFICANT * deviation
        if abs(estimate - self.value) > max(self._band, significant):
            self.value, self._taken_deviation = estimate, deviation
