"""The controller's log."""

from .records import Notice


class Log:
    """Stamps each line with the time and place that it was last told."""

    def __init__(self) -> None:
        self.time_s = self.position_m = 0.0
        self.notices: list[Notice] = []

    def note(self, text: str) -> None:
        self.notices.append(Notice(self.time_s, self.position_m, text))
