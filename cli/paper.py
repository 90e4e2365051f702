"""Repeat the paper's study, and set its claims beside our values. It takes a few minutes."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from . import options
from .printing import say, tell
from .status import Status


def configure(parser: ArgumentParser) -> None:
    options.add_out(parser, "the study's folder (default: a new one under runs/)")
    options.add_json(parser, "the claims and every journey's scores")
    options.add_quiet(parser)


def execute(arguments: Namespace) -> Status:
    from ..report.study_page import study_html
    from ..report.study_tables import describe_study
    from ..simulation.paper.study import bundled_days, run_study
    from ..simulation.storage.documents import to_json
    from ..simulation.storage.folders import new_folder, require_usable
    from ..simulation.storage.layout import REPORT
    from ..simulation.storage.studies import STUDY_FOLDER, write_study

    folder = arguments.out or new_folder("paper")
    require_usable(folder, STUDY_FOLDER)
    with redirect_stdout(sys.stderr):
        study = run_study(bundled_days()) if arguments.quiet else run_study(bundled_days(), tell)
    write_study(study.summary, study_html(study), folder)
    where = f"Folder: {folder}\nReport: {folder / REPORT}"
    if arguments.json:
        sys.stdout.write(to_json(study.summary))
        tell(where)
    else:
        say(f"{describe_study(study.summary)}\n\n{where}")
    return Status.DONE
