"""Bring the DBC file and the manual's wire interface up to date with the signal table."""

import argparse
from pathlib import Path

from ..protocol.dbc import database
from .render import DBC, SOURCES, document


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m hydrail.hil.kit", description=__doc__)
    parser.parse_args()
    manual = Path("docs/reference/wire-interface.md")
    if not manual.parent.is_dir():
        parser.error(f"{manual.parent} does not exist; run this from the root of the checkout")
    manual.write_text(document(), encoding="utf-8", newline="\n")
    (SOURCES / DBC).write_text(database().as_dbc_string(), encoding="ascii", newline="")


if __name__ == "__main__":
    main()
