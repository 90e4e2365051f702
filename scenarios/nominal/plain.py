"""Copies of the train's tables for the code that reads them in every cycle."""

from functools import cache
from types import FunctionType
from typing import TypeVar, cast

from .base import Section

S = TypeVar("S", bound=Section)


def plain(section: S) -> S:
    """The same keys and methods without pydantic, which makes each read several times slower.

    Properties are worked out once. The copy is only to be read: it cannot be compared or dumped.
    """
    return section if isinstance(section, _Plain) else cast(S, _plain_class(type(section))(section))


class _Plain:
    def __init__(self, section: Section) -> None:
        self._section = section
        owner = type(section)
        derived = (name for name, each in vars(owner).items() if isinstance(each, property))
        for name in (*owner.model_fields, *derived):
            value = getattr(section, name)
            setattr(self, name, plain(value) if isinstance(value, Section) else value)

    def __reduce__(self) -> tuple[object, tuple[Section]]:
        return plain, (self._section,)

    def __deepcopy__(self, _: object) -> "_Plain":
        return self


@cache
def _plain_class(owner: type[Section]) -> type[_Plain]:
    methods = {
        # A function has one cache of attribute reads, which two classes would spoil for each other.
        name: FunctionType(each.__code__.replace(), each.__globals__, name, each.__defaults__)
        for name, each in vars(owner).items()
        if isinstance(each, FunctionType) and not name.startswith("_")
    }
    return type(f"Plain{owner.__name__}", (_Plain,), methods)
