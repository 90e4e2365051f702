"""Exit statuses. Those above 128 are a shell's for the signal of the same cause."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    NOT_FINISHED = 1
    BAD_INPUT = 2
    REQUIREMENT_FAILED = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 141
    TERMINATED = 143
