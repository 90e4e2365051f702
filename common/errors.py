"""The errors that hydrail raises on purpose. Each message names the cause and the fix."""


class HydrailError(Exception):
    """The base of every error that hydrail raises on purpose."""


class InputError(HydrailError):
    """A scenario, file or argument cannot be used as it stands."""


class ImpossibleTimetableError(InputError):
    """The train cannot keep the timetable; `least_time_s` is its fastest whole journey."""

    def __init__(self, message: str, least_time_s: float) -> None:
        super().__init__(message, least_time_s)
        self.least_time_s = least_time_s

    def __str__(self) -> str:
        return str(self.args[0])


class SolverError(HydrailError):
    """A solver gave no usable answer."""


class TermError(InputError):
    """A cost or a constraint of your own raised, or is not convex."""
