"""Write the interactive page of a stored run, which works offline."""

from argparse import ArgumentParser, Namespace

from .. import options
from ..process import Status, say


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=options.path, metavar="DIR", help="the run's folder")
    purpose = "the file to write (default: view.html in the run's folder)"
    parser.add_argument("--out", type=options.path, metavar="FILE", help=purpose)


def execute(arguments: Namespace) -> Status:
    from ...report.view.page import View
    from ...storage.file_names import VIEW

    view = View(options.record_from(arguments))
    say(f"Wrote {view.save(arguments.out or arguments.folder / VIEW)}")
    return Status.DONE
