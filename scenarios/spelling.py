"""Help with names that are nearly right."""

from collections.abc import Iterable
from difflib import get_close_matches


def either(words: Iterable[str]) -> str:
    """The words as "a, b or c"."""
    *others, last = words
    return f"{', '.join(others)} or {last}" if others else last


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most resembles, if any does."""
    folded = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word.casefold(), folded, n=1)
    return folded[matches[0]] if matches else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message: the nearest choice, or else all of them."""
    choices = list(choices)
    match = nearest(word, choices)
    return f"did you mean {match!r}?" if match else f"use {either(choices)}"
