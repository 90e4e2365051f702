"""JSON and YAML 1.2 as a tree of nodes, within fixed limits.

Only the parsers' tokens are used, so nothing in a file can make an object or run code.
"""

import json
import re
from dataclasses import dataclass, replace

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from ....common.errors import InputError
from ..open_file import read_bytes
from .notes import ReaderNotes, quoted
from .tree import Node, folded

MAX_DEPTH = 32
MAX_VALUES = 500_000
MAX_KEYS = 1_000
MAX_YAML_MB = 1  # its parser is slow

_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[][{}\n]|[^][{}\s,:"]+')
_NOT_FINITE = re.compile(r"[-+]?(NaN|Infinity|\.(nan|NaN|NAN|inf|Inf|INF))")
# These keys do not tell a user which quantity is meant.
_GENERIC_KEYS = ("unit", "units", "value", "values")
_TOO_MANY = f"more than the limit of {MAX_VALUES:,} values"


def load(account: ReaderNotes) -> Node:
    """The content of the account's file."""
    text = account.decoded(read_bytes(account.path))
    if text.lstrip().startswith("<"):
        raise account.error("this is XML or a web page; if it is GPX, end its name in .gpx")
    if text.count(",") > MAX_VALUES:
        raise account.error(f"{_TOO_MANY}; use fewer rows")
    tree = _Tree(account)
    (_parse_json if account.path.suffix.lower() == ".json" else _parse_yaml)(text, tree)
    if tree.root is None:
        raise account.error("the file holds only comments; check the path")
    return tree.root


@dataclass(slots=True)
class _Open:
    """A list or table whose end is still to come."""

    node: Node
    anchor: str | None
    values_before: int
    key: str | None = None


class _Tree:
    """Takes values in the order of the file. In a table, keys and values alternate."""

    def __init__(self, account: ReaderNotes) -> None:
        self.account = account
        self.root: Node | None = None
        self.line = self.column = 1
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._values = 0

    def error(self, problem: str) -> InputError:
        return self.account.error(problem, f"line {self.line}, column {self.column}")

    def begin(self, content: dict[str, Node] | list[Node], anchor: str | None = None) -> None:
        if len(self._open) == MAX_DEPTH:
            raise self.error(f"nested deeper than the limit of {MAX_DEPTH}; check the brackets")
        before = self._values
        self._anchors.pop(anchor or "", None)
        self._open.append(_Open(self._add(content), anchor, before))

    def end(self) -> None:
        closed = self._open.pop()
        if closed.anchor:
            self._anchors[closed.anchor] = closed.node, self._values - closed.values_before

    def scalar(self, text: str, is_quoted: bool, anchor: str | None = None) -> None:
        if not is_quoted and _NOT_FINITE.fullmatch(text):
            raise self.error(f"{text} is not a finite number; give a real value")
        node = self._add(text, is_quoted)
        if anchor:
            self._anchors[anchor] = node, 1

    def alias(self, anchor: str) -> None:
        """An alias counts as all that it stands for, so a few lines cannot unfold without end."""
        if anchor not in self._anchors:
            problem = f"the alias {quoted(anchor)} has no finished anchor above it"
            raise self.error(f"{problem}; write the value out")
        node, size = self._anchors[anchor]
        self._values += size - 1
        if self._values >= MAX_VALUES:
            raise self.error(f"the aliases unfold to {_TOO_MANY}; use fewer")
        self._add(node.content, node.is_quoted)

    def _add(self, content: dict[str, Node] | list[Node] | str, is_quoted: bool = False) -> Node:
        self._values += 1
        if self._values > MAX_VALUES:
            raise self.error(f"{_TOO_MANY}; use fewer rows")
        parent = self._open[-1] if self._open else None
        label = parent.node.label if parent else ""
        node = Node(content, self.account, self.line, self.column, "", label, is_quoted)
        if parent is None:
            if self.root and not node.is_null:
                raise self.error("a second document starts here; keep one in each file")
            self.root = self.root or (None if node.is_null else node)
        elif isinstance(siblings := parent.node.content, list):
            siblings.append(node)
        elif isinstance(siblings, dict) and parent.key is None:
            parent.key = self._key(content, is_quoted, siblings)
        elif isinstance(siblings, dict) and parent.key is not None:
            key, parent.key = parent.key, None
            label = label if folded(key) in _GENERIC_KEYS else key
            node = siblings[folded(key)] = replace(node, key=key, label=label)
        return node

    def _key(self, key: object, is_quoted: bool, siblings: dict[str, Node]) -> str:
        if not isinstance(key, str):
            raise self.error("a list or table stands where a key belongs; check the colons")
        if not is_quoted and key.replace(".", "").isdecimal():  # as in {mass: 35,5}
            problem = f"the number {quoted(key)} stands where a key belongs"
            raise self.error(f"{problem}; write numbers with a decimal point and no commas")
        if key == "<<":
            raise self.error("the merge key << is not part of YAML 1.2; write the keys out")
        if first := siblings.get(folded(key)):
            raise self.error(f"the key {quoted(key)} is also on line {first.line}; remove one")
        if len(siblings) == MAX_KEYS:
            raise self.error(f"more than the limit of {MAX_KEYS:,} keys in a table; use fewer")
        return key.strip()


def _parse_json(text: str, tree: _Tree) -> None:
    """`json` judges the syntax but keeps no positions, so the sound text is walked once more."""
    try:
        json.loads(text, parse_int=float)
    except RecursionError:
        pass  # the walk stops at the first bracket that is too deep
    except json.JSONDecodeError as error:
        tree.line, tree.column = error.lineno, error.colno
        reason = error.msg.removesuffix(" at").removesuffix(" starting")
        problem = f"not valid JSON ({reason[0].lower()}{reason[1:]})"
        raise tree.error(f"{problem}; check the commas, quotes and brackets here") from None
    line_start = 0
    for match in _JSON_TOKEN.finditer(text):
        token, tree.column = match[0], match.start() - line_start + 1
        if token == "\n":
            tree.line, line_start = tree.line + 1, match.end()
        elif token in ("[", "{"):
            tree.begin([] if token == "[" else {})
        elif token in ("]", "}"):
            tree.end()
        elif token.startswith('"'):
            tree.scalar(json.loads(token), is_quoted=True)
        else:
            tree.scalar(token, is_quoted=False)


def _parse_yaml(text: str, tree: _Tree) -> None:
    if len(text) > MAX_YAML_MB * 10**6:
        problem = f"larger than the limit of {MAX_YAML_MB} MB for YAML"
        raise tree.account.error(f"{problem}; use fewer rows, or save it as JSON")
    try:
        for event in YAML(typ="safe", pure=True).parse(text):
            _take(event, tree)
    # The parser lets the last three out for a bad version directive or escape sequence.
    except (YAMLError, AssertionError, OverflowError, ValueError) as error:
        reason = str(error).partition("\n")[0]
        if isinstance(error, MarkedYAMLError) and error.problem_mark:
            tree.line, tree.column = error.problem_mark.line + 1, error.problem_mark.column + 1
            reason = error.problem
        elif (position := getattr(error, "position", None)) is not None:
            tree.line = text.count("\n", 0, position) + 1
            tree.column = position - text.rfind("\n", 0, position)
        fix = "check the brackets, quotes and indentation here, and indent with spaces"
        raise tree.error(f"not valid YAML 1.2 ({reason}); {fix}") from None


def _take(event: events.Event, tree: _Tree) -> None:
    tree.line, tree.column = event.start_mark.line + 1, event.start_mark.column + 1
    if tag := getattr(event, "tag", None):
        raise tree.error(f"the tag {quoted(str(tag))} is not allowed; give a plain value")
    match event:
        case events.ScalarEvent():
            tree.scalar(event.value, event.style is not None, event.anchor)
        case events.AliasEvent():
            tree.alias(event.anchor)
        case events.MappingStartEvent():
            tree.begin({}, event.anchor)
        case events.SequenceStartEvent():
            tree.begin([], event.anchor)
        case events.CollectionEndEvent():
            tree.end()
