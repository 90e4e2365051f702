"""What a column's title means: a name, and then a unit."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from .measures import Unit

_LONGEST_TITLE = 120
_SIGNS = str.maketrans(
    {"%": " percent ", "‰": " permille ", "°": " deg ", "º": " deg ", "℃": " degc ", "℉": " degf "}
)


@dataclass(frozen=True, slots=True, eq=False)
class Field:
    """Something that a column may give."""

    key: str
    """Its plainest title."""
    names: str
    """Apart by spaces, each as `squashed` leaves it. The first wins over the others."""
    units: tuple[Unit, ...] = ()
    """Empty for text."""
    bare: tuple[Unit, ...] = ()
    """The units that are a title by themselves, as "km" is."""


class Heading(NamedTuple):
    field: Field
    unit: Unit | None
    rank: int
    """Of several columns for one field, the lowest is read."""


FIRST_NAME, OTHER_NAME, BARE_UNIT, UNKNOWN_UNIT = range(4)


def squashed(text: str) -> str:
    """Only the letters and digits, so that "Speed limit (km/h)" equals "speed_limit_kmh"."""
    return "".join(_words(text))


def unit_named(text: str, units: Iterable[Unit]) -> Unit | None:
    spelling = squashed(text)
    spellings = {spelling, spelling.removeprefix("in")}
    return next((unit for unit in units if spellings & set(unit.spellings.split())), None)


def heading(title: str, fields: Sequence[Field]) -> Heading | None:
    """The best reading of `title` as one of `fields`."""
    if not title or len(title) > _LONGEST_TITLE:
        return None
    words = _words(title)
    whole, breaks = "".join(words), set(accumulate(map(len, words)))
    found = []
    for field in fields:
        for index, name in enumerate(field.names.split()):
            if not whole.startswith(name):
                continue
            rest, rank = whole[len(name) :], OTHER_NAME if index else FIRST_NAME
            if not rest or (rest == "s" and len(name) not in breaks):  # "Arrivals" names no unit
                found.append(Heading(field, None, rank))
            elif unit := unit_named(rest, field.units):
                found.append(Heading(field, unit, rank))
            elif field.units and len(name) in breaks:
                found.append(Heading(field, None, UNKNOWN_UNIT))
        if field.bare and (unit := unit_named(whole, field.bare)):
            found.append(Heading(field, unit, BARE_UNIT))
    return min(found, key=lambda entry: entry.rank, default=None)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text.translate(_SIGNS)).casefold())
