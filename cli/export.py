"""Write the trace of a stored run or plan as an ASAM MDF 4 file."""

from argparse import ArgumentParser, Namespace

from ..scenarios.errors import InputError
from ..scenarios.extras import needing
from . import options
from .printing import say
from .status import Status


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=options.path, metavar="DIR", help="the run's folder")
    purpose = "the file to write (default: trace.mf4 in the run's folder)"
    parser.add_argument("--out", type=options.path, metavar="FILE", help=purpose)


def execute(arguments: Namespace) -> Status:
    with needing("hil", "The MDF export"):
        from ..simulation.storage.mdf import write_mdf
    from ..simulation.storage.comparisons import holds_comparison
    from ..simulation.storage.layout import MDF
    from ..simulation.storage.reading import read

    folder = arguments.folder
    if holds_comparison(folder):
        raise InputError(f"{folder} holds a comparison. Name the subfolder of one of its runs.")
    path = arguments.out or folder / MDF
    verb = "Replaced the earlier export" if path.is_file() else "Wrote"
    write_mdf(read(folder), path)
    say(f"{verb} {path}")
    return Status.DONE
