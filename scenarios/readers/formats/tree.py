"""A value of a JSON or YAML file that knows where it stands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from ....common.errors import InputError
from ..result import Doubt
from .notes import ReaderNotes, listed, quoted

# Far above any real quantity, and far enough below overflow for products of several.
_LARGEST = 1e12
# No leading zeros: YAML 1.1 reads 010 as eight, and YAML 1.2 as ten.
_NUMBER = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_NULLS = ("", "~", "null", "Null", "NULL")
_SLIP_LIKENESS = 0.8
_DESCRIPTIVE = {"uuid", "description", "comment", "note", "notes", "source", "license", "licence"}


def folded(word: str) -> str:
    """A key or keyword without its letter case and spacing."""
    return " ".join(word.replace("_", " ").casefold().split())


@dataclass(frozen=True, slots=True)
class Node:
    """A table, a list or a scalar. A scalar stays text until a reader says what it should be."""

    content: "dict[str, Node] | list[Node] | str"
    """A table's keys are folded."""
    account: ReaderNotes
    line: int
    column: int
    key: str = ""
    """The key that it stands under, as written."""
    label: str = ""
    """The nearest key that says what it is."""
    is_quoted: bool = False

    @property
    def place(self) -> str:
        label = f" ({quoted(self.label)[1:-1]})" if self.label else ""
        return f"line {self.line}, column {self.column}{label}"

    @property
    def is_null(self) -> bool:
        return self.content in _NULLS and not self.is_quoted

    def error(self, problem: str) -> InputError:
        return self.account.error(problem, self.place)

    def get(self, key: str) -> "Node | None":
        """The value under a key of this table, unless it is absent or null."""
        node = self.table().get(folded(key))
        return None if node is None or node.is_null else node

    def __getitem__(self, key: str) -> "Node":
        if node := self.get(key):
            return node
        if blank := self.table().get(folded(key)):
            raise blank.error("this is blank; give it a value")
        raise self.error(f"{key!r} is missing here; add it")

    def expect(self, used: Sequence[str], unused: Sequence[str] = ()) -> None:
        """Note all but the `used` keys as ignored, and refuse one that is `used` but misspelt.

        The format has the `unused` keys too. Any other is a doubt, unless it only describes.
        """
        table = self.table()
        wanted, known = {folded(key): key for key in used}, set(map(folded, unused))
        absent = [key for key in wanted if key not in table]
        others = {key: node for key, node in table.items() if key not in wanted}
        for key, node in others.items():
            if key not in known and (near := get_close_matches(key, absent, 1, _SLIP_LIKENESS)):
                meant = wanted[near[0]]
                raise node.error(f"{quoted(node.key)} is unknown; did you mean {meant!r}?")
        under = f" under {quoted(self.label)}" if self.label else ""
        harmless = others if folded(self.key) == "metadata" else known | _DESCRIPTIVE
        for kind in (str, Doubt):
            if keys := [n.key for k, n in others.items() if (k in harmless) == (kind is str)]:
                self.account.ignored.append(kind(listed(map(quoted, keys)) + under))

    def items(self, least: int = 0) -> "list[Node]":
        if not isinstance(self.content, list):
            raise self._misfit("a list")
        if len(self.content) < least:
            raise self.error(f"the list has {len(self.content)} entries; give at least {least}")
        return self.content

    def row(self, *columns: str) -> "list[Node]":
        """A list with one value for each of the columns."""
        shape = f"[{', '.join(columns)}]"
        if not isinstance(self.content, list):
            raise self._misfit(f"a list {shape}")
        if len(self.content) != len(columns):
            hint = ", with decimal points" if len(self.content) > len(columns) else ""
            raise self.error(f"this row has {len(self.content)} values; write it as {shape}{hint}")
        return self.content

    def text(self) -> str:
        if not isinstance(self.content, str):
            raise self._misfit("text")
        return self.content.strip()

    def is_word(self, *words: str) -> bool:
        return isinstance(self.content, str) and folded(self.content) in map(folded, words)

    def number(self, least: float = -_LARGEST, most: float = _LARGEST) -> float:
        if self.is_quoted or not (
            isinstance(self.content, str) and _NUMBER.fullmatch(self.content)
        ):
            raise self._misfit("a plain number such as 1234.5")
        value = float(self.content)
        if not least <= value <= most:
            bound = f"at least {least:g}" if value < least else f"at most {most:g}"
            raise self.error(f"must be {bound}, not {quoted(self.content)[1:-1]}")
        return value

    def positive(self) -> float:
        value = self.number()
        if value < 1 / _LARGEST:
            raise self.error(f"must be above 0, not {value:.10g}")
        return value

    def table(self) -> "dict[str, Node]":
        if not isinstance(self.content, dict):
            raise self._misfit("a table of keys")
        return self.content

    def _misfit(self, wanted: str) -> InputError:
        if not isinstance(self.content, str):
            found = "a list" if isinstance(self.content, list) else "a table"
        elif self.is_null:
            found = "blank"
        else:
            found = quoted(self.content) + (" in quotes" if self.is_quoted else "")
        return self.error(f"must be {wanted}, not {found}")


def require_rising(what: str, nodes: Sequence[Node], values: Sequence[float], unit: str) -> None:
    for node, before, after in zip(nodes[1:], values, values[1:], strict=False):
        if after == before:
            raise node.error(f"the {what} {after:.10g} {unit} is given twice; remove one")
        if after < before:
            problem = f"the {what} {after:.10g} {unit} follows {before:.10g} {unit}"
            raise node.error(f"{problem}; sort the entries so that it rises")
