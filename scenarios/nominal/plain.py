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
        for name in (*type(section).model_fields, *_members(type(section), property)):
            value = getattr(section, name)
            setattr(self, name, plain(value) if isinstance(value, Section) else value)

    def __reduce__(self) -> tuple[object, tuple[Section]]:
        return plain, (self._section,)

    def __deepcopy__(self, _: object) -> "_Plain":
        return self


@cache
def _plain_class(owner: type[Section]) -> type[_Plain]:
    return type(f"Plain{owner.__name__}", (_Plain,), _members(owner, FunctionType))


@cache
def _members(owner: type[Section], kind: type) -> dict[str, object]:
    """The public ones of a kind that a table adds to `Section`."""
    bases = owner.__mro__[: owner.__mro__.index(Section)]
    return {
        name: member
        for base in reversed(bases)
        for name, member in vars(base).items()
        if isinstance(member, kind) and not name.startswith("_")
    }
