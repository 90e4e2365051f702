"""Write the trace of a stored run or plan as an ASAM MDF 4 file."""

from argparse import ArgumentParser, Namespace

from ...common.environment import needing
from .. import options
from ..process import Status, say


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=options.path, metavar="DIR", help="the run's folder")
    purpose = "the file to write (default: trace.mf4 in the run's folder)"
    parser.add_argument("--out", type=options.path, metavar="FILE", help=purpose)


def execute(arguments: Namespace) -> Status:
    with needing("hil", "The MDF export"):
        from ...storage.export.mdf import write_mdf
    from ...storage.file_names import MDF

    path = arguments.out or arguments.folder / MDF
    verb = "Replaced the earlier export" if path.is_file() else "Wrote"
    write_mdf(options.record_from(arguments), path)
    say(f"{verb} {path}")
    return Status.DONE
