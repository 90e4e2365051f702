"""The manual's tables of keys. `python -m hydrail.scenarios.reference FILE` rewrites them."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from .keys import KEYS, TABLES, KeyPath, dotted, keys_in
from .writing import short_default

MARKER = "<!-- The rest of this page is generated from the schema. -->"


def with_current_keys(manual: str) -> str:
    """The manual, with everything after its marker made afresh."""
    prose = manual.partition(MARKER)[0]
    return "\n".join([prose + MARKER, *(line for table in TABLES for line in _section(table)), ""])


def _section(table: KeyPath) -> Iterator[str]:
    if table:
        yield from ("", f"### `[{dotted(table)}]`", "", KEYS[table].description)
    else:
        yield from ("", "### Top level")
    yield from ("", "| Key | Default | Meaning |", "|---|---|---|")
    for name, key in keys_in(table).items():
        if key.kind == "table":
            continue
        default = short_default(key)
        yield _row(name, f"`{default}`" if default else "", key.description)
        if name != "efficiency":  # its two shapes are described with their CSV files
            for part, detail in keys_in((*table, name)).items():
                yield _row(f"{name}[].{part}", "", detail.description)


def _row(name: str, default: str, description: str) -> str:
    meaning = " ".join(description.split()).replace("|", "\\|")
    return f"| `{name}` | {default} | {meaning} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manual", type=Path, nargs="?", default=Path("docs/scenarios.md"))
    manual: Path = parser.parse_args().manual
    if not manual.is_file():
        parser.error(f"{manual} does not exist; run this from the root of the checkout")
    manual.write_text(with_current_keys(manual.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
