"""Write the interactive page of a stored run, which works offline."""

from argparse import ArgumentParser, Namespace

from ...common.errors import InputError
from .. import options
from ..process import Status, say


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=options.path, metavar="DIR", help="the run's folder")
    purpose = "the file to write (default: view.html in the run's folder)"
    parser.add_argument("--out", type=options.path, metavar="FILE", help=purpose)


def execute(arguments: Namespace) -> Status:
    from ...report.view.page import View
    from ...storage.comparison_folder import holds_comparison
    from ...storage.file_names import VIEW
    from ...storage.run_folder import read
    from ...tuning.results.folder import JOURNAL

    folder = arguments.folder
    if holds_comparison(folder):
        raise InputError(f"{folder} holds a comparison. Name the subfolder of one of its runs.")
    if (folder / JOURNAL).exists():
        raise InputError(f"{folder} holds a study. Run one of its rows with --row, and name that.")
    say(f"Wrote {View(read(folder)).save(arguments.out or folder / VIEW)}")
    return Status.DONE
