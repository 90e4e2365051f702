"""The notes that a reader keeps on one file, and the errors that name that file."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ....common.errors import InputError
from ...keys.catalogue import KeyPath
from ...keys.key_errors import KeyFaultError, validated
from ...nominal.base import Section
from ..open_file import decode_export
from ..result import Doubt, Reading

_LONGEST_QUOTE = 60
_LONGEST_LIST = 12


def quoted(text: str) -> str:
    """A user's text for a message: short, and with control characters spelt out."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def listed(items: Iterable[str]) -> str:
    items = list(items)
    rest = len(items) - _LONGEST_LIST
    return ", ".join(items[:_LONGEST_LIST]) + (f" and {rest} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class ReaderNotes:
    """What was understood and ignored in a file so far, and where each value came from."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.understood: list[str] = []
        self.ignored: list[str] = []
        self.places: dict[KeyPath, str] = {}

    def error(self, problem: str, place: str | None = None) -> InputError:
        return InputError(f"{self.path}{f', {place}' if place else ''}: {problem}")

    def assume(self, what: str) -> None:
        self.understood.append(f"assumed: {what}")

    def doubt(self, what: str) -> None:
        """An assumption that not every file of this format needs, and that changes the result."""
        self.understood.append(Doubt(f"assumed: {what}"))

    def decoded(self, content: bytes) -> str:
        text, encoding = decode_export(content, str(self.path))
        if not text.strip():
            raise self.error("the file is empty; check the path")
        if encoding != "UTF-8":
            self.understood.append(encoding if isinstance(encoding, Doubt) else f"in {encoding}")
        return text

    def choose(self, noun: str, names: Sequence[Sequence[str]], select: str | None) -> int:
        """The index of the entry that has `select` among its names, or else of the only entry."""
        titles = [quoted(each[0]) for each in names]
        if select is None:
            if len(names) > 1:
                problem = f"the file holds {len(names)} {noun}s; set select to one of"
                raise self.error(f"{problem} {listed(titles)}")
            return 0
        wanted = select.strip().casefold()
        found = [i for i, each in enumerate(names) if select == each[0]] or [
            i for i, each in enumerate(names) if wanted in map(str.casefold, each)
        ]
        if not found:
            problem = f"no {noun} is called {quoted(select)}; set select to one of"
            raise self.error(f"{problem} {listed(titles)}")
        if len(found) > 1:
            raise self.error(f"{len(found)} {noun}s are called {quoted(select)}; rename one")
        if len(names) > 1:
            del titles[found[0]]
            self.ignored.append(f"the other {noun}s: {listed(titles)}")
        return found[0]

    def reading(
        self,
        section: type[Section],
        values: Mapping[str, object],
        stops: tuple[tuple[str, float], ...] | None = None,
        track: str | None = None,
    ) -> Reading:
        """The result, once `values` have passed as keys of `section`."""
        try:
            validated(section, values)
        except KeyFaultError as fault:
            nearest_first = (fault.path[:end] for end in range(len(fault.path), 0, -1))
            place = next((self.places[key] for key in nearest_first if key in self.places), None)
            key = next((part for part in reversed(fault.path) if isinstance(part, str)), None)
            raise self.error(f"read as {key}: {fault}" if key else str(fault), place) from None
        return Reading(
            values=values,
            understood=tuple(dict.fromkeys(self.understood)),
            ignored=tuple(dict.fromkeys(self.ignored)),
            places=self.places,
            stops=stops,
            track=track,
        )
