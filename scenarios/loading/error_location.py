"""Trace a fault back to the scenario file's line, and to the row of a file that it names."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Any

from ...common.errors import InputError
from ...common.spelling import folded
from ..keys.catalogue import KeyPath, dotted
from ..keys.key_errors import KeyFaultError
from ..keys.overrides import Layer, rank
from .referenced_files import Source


def blamed(fault: KeyFaultError, layers: Sequence[Layer], sources: Iterable[Source]) -> InputError:
    """The fault, laid at the last layer that had a hand in it."""
    path, problem = fault.path, str(fault)
    for source in sources:
        if rank(layers, source.key) >= 0 and _gave(source, fault):
            path, problem = source.key, f"{_within(source, fault)}: {fault}"
            break
    suspects = [path, *fault.others]
    while (index := rank(layers, *suspects)) < 0:
        suspects = [suspect[:-1] for suspect in suspects]
    culprit = layers[index] if any(suspects) else next((x for x in layers if x.text), layers[0])
    return culprit.error(path, problem)


def _gave(source: Source, fault: KeyFaultError) -> bool:
    if fault.path == ("timetable",) and source.key[0] == "timetable":
        return not isinstance(fault.about, str) or _named(source, fault.about) is not None
    return any(
        taken[: len(fault.path)] == fault.path or fault.path[: len(taken)] == taken
        for taken in source.taken
    )


def _within(source: Source, fault: KeyFaultError) -> str:
    """The file, the place in it, and the key that the value there stands for."""
    inner = fault.path[len(source.key) - 1 :]
    place = _place_of(source, inner) or _place_about(source, fault.about)
    where = f"{source.account.file}, {place}" if place else source.account.file
    if not inner:
        return where
    # Where the place is known, the index in a list that the user never saw would only mislead.
    path = tuple(part for part in fault.path if not (place and isinstance(part, int)))
    return f"{where}: {dotted(path)}"


def _place_of(source: Source, path: KeyPath) -> str | None:
    places = source.reading.places
    return next((places[path[:n]] for n in range(len(path), 0, -1) if path[:n] in places), None)


def _place_about(source: Source, about: str | float | None) -> str | None:
    if about is None:
        return None
    if isinstance(about, str):
        return _place_of(source, _named(source, about) or ())
    positions_m = [_field(point, "position_m") for point in _items(source, "points")]
    index = max(bisect_right(positions_m, about + 1e-6) - 1, 0)
    place, following = (_place_of(source, ("points", i)) for i in (index, index + 1))
    if not (place and following) or following == place or about < positions_m[index] + 1e-6:
        return place
    return f"{place} to {following}"


def _named(source: Source, name: str) -> KeyPath | None:
    for key, field in (("stations", "station"), ("passing_points", "name")):
        for index, item in enumerate(_items(source, key)):
            if folded(_field(item, field)) == folded(name):
                return key, index
    return () if source.reading.stops else None


def _items(source: Source, key: str) -> Sequence[object]:
    items = source.reading.values.get(key)
    return items if isinstance(items, Sequence) else ()


def _field(item: object, name: str) -> Any:
    return item[name] if isinstance(item, dict) else getattr(item, name)
