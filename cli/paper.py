"""Reproduce the paper, and set its claims beside our values. It takes a few minutes."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from . import options
from .printing import say, tell
from .status import Status


def configure(parser: ArgumentParser) -> None:
    options.add_out(parser, "the folder (default: a new one under runs/)")
    options.add_json(parser, "the claims and every journey's scores")
    options.add_quiet(parser)


def execute(arguments: Namespace) -> Status:
    from ..report.paper.page import paper_html
    from ..report.paper.tables import describe_paper
    from ..simulation.paper.study import bundled_days, run_study
    from ..simulation.storage.documents import to_json
    from ..simulation.storage.folders import new_folder, require_usable
    from ..simulation.storage.layout import REPORT
    from ..simulation.storage.paper import PAPER_FOLDER, write_paper

    folder = arguments.out or new_folder("paper")
    require_usable(folder, PAPER_FOLDER)
    with redirect_stdout(sys.stderr):
        study = run_study(bundled_days()) if arguments.quiet else run_study(bundled_days(), tell)
    write_paper(study.summary, paper_html(study), folder)
    where = f"Folder: {folder}\nReport: {folder / REPORT}"
    if arguments.json:
        sys.stdout.write(to_json(study.summary))
        tell(where)
    else:
        say(f"{describe_paper(study.summary)}\n\n{where}")
    return Status.DONE
