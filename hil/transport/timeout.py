"""How long one side waits for the other."""

from collections.abc import Callable
from time import monotonic


class PeerTimeout:
    """`gone` may know sooner that the other side has ended, and then says how."""

    def __init__(
        self, other: str, timeout_s: float, gone: Callable[[], str | None] = lambda: None
    ) -> None:
        self._other, self._timeout_s, self._gone = other, timeout_s, gone
        self._heard = monotonic()

    def renew(self) -> None:
        self._heard = monotonic()

    def exhausted(self) -> str | None:
        if monotonic() - self._heard < self._timeout_s:
            return self._gone()
        return (
            f"nothing came from the {self._other} for {self._timeout_s:g} s. Check that it runs "
            "and that both sides' addresses match, or raise --timeout"
        )
