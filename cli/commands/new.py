"""Write a commented copy of a scenario, to edit."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...common.errors import InputError
from .. import options
from ..process import Status, say


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a bundled name or a TOML file")
    parser.add_argument(
        "file",
        nargs="?",
        type=options.path,
        metavar="FILE",
        help="where to write it (default: NAME.toml); never overwritten",
    )


def execute(arguments: Namespace) -> Status:
    from ...scenarios.loading.write_toml import commented_copy

    text = commented_copy(arguments.name)
    path = arguments.file or Path(f"{Path(arguments.name).stem}.toml")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists already. Name another file.") from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Name another file.") from error
    say(f"Wrote {path}. Edit it, then: hydrail run {shlex.quote(str(path))}")
    return Status.DONE
