"""The manual's tables of keys. `python -m hydrail.scenarios.reference FILE` rewrites them."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from .actual.events import KINDS, Timed
from .keys.catalogue import EVENTS, KEYS, TABLES, Key, KeyPath, dotted, event_keys, keys_in
from .loading.write_toml import short_default

MARKER = "<!-- The rest of this page is generated from the schema. -->"
_HEADINGS = ("", "| Key | Default | Meaning |", "|---|---|---|")


def with_current_keys(manual: str) -> str:
    """The manual, with everything after its marker made afresh."""
    prose = manual.partition(MARKER)[0]
    tables = (line for table in TABLES for line in _section(table))
    return "\n".join([prose + MARKER, *tables, *_events(), ""])


def _section(table: KeyPath) -> Iterator[str]:
    if table:
        yield from ("", f"### `[{dotted(table)}]`", "", KEYS[table].description)
    else:
        yield from ("", "### Top level")
    yield from _HEADINGS
    for name, key in keys_in(table).items():
        if key.kind == "table" or (*table, name) == EVENTS:
            continue
        yield _row(name, key)
        if name != "efficiency":  # its two shapes are described above the keys
            for part, detail in keys_in((*table, name)).items():
                yield _row(f"{name}[].{part}", detail)


def _events() -> Iterator[str]:
    yield from ("", "### `[[events]]`", "", KEYS[EVENTS].description, *_HEADINGS)
    yield from (_row(name, key) for name, key in event_keys(Timed).items())
    for kind, section in KINDS.items():
        yield from ("", f'#### `kind = "{kind}"`', "", section.__doc__ or "")
        if keys := event_keys(section):
            yield from (*_HEADINGS, *(_row(name, key) for name, key in keys.items()))


def _row(name: str, key: Key) -> str:
    default = f"`{value}`" if (value := short_default(key)) else ""
    meaning = " ".join(key.description.split()).replace("|", "\\|")
    return f"| `{name}` | {default} | {meaning} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "manual", type=Path, nargs="?", default=Path("docs/reference/scenario-keys.md")
    )
    manual: Path = parser.parse_args().manual
    if not manual.is_file():
        parser.error(f"{manual} does not exist; run this from the root of the checkout")
    manual.write_text(with_current_keys(manual.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
