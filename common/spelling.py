"""Help with names that are nearly right."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES = 30


def folded(name: str) -> str:
    """The same for all spellings that differ only in letter case and spaces."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def either(words: Iterable[str]) -> str:
    """The words as "a, b or c"."""
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most resembles, if any does."""
    spellings = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word.casefold(), spellings, n=1)
    return spellings[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message: the nearest choice, or else all of them."""
    choices = list(choices)
    match = nearest(word, choices)
    if len(choices) > _MOST_CHOICES:
        choices[_MOST_CHOICES - 1 :] = [f"one of {len(choices) - _MOST_CHOICES + 1:,} others"]
    return f"did you mean {match!r}?" if match else f"use {either(choices)}"
