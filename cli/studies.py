"""The arguments that `sweep` and `tune` share."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from . import options

if TYPE_CHECKING:
    from ..tuning.study import Study


def add_study(parser: ArgumentParser) -> None:
    parser.add_argument("study", metavar="STUDY", help="a bundled name or a TOML file")
    options.add_overrides(parser, "samples=20, or a key of every scenario")
    purpose = "how many runs to do at once (default: one for each core)"
    parser.add_argument("--workers", type=int, metavar="N", help=purpose)
    purpose = "do the runs on a Dask cluster, as in tcp://127.0.0.1:8786"
    parser.add_argument("--scheduler", metavar="ADDRESS", help=purpose)
    options.add_allow_code(parser)
    options.add_out(parser, "the folder, in which the study also resumes (default: under runs/)")
    options.add_json(parser)
    options.add_quiet(parser)


def study_from(arguments: Namespace) -> "Study":
    from ..tuning.study import Study

    overrides = options.overrides_from(arguments)
    return Study(arguments.study, overrides, allow_code=arguments.allow_code)


def folder_from(arguments: Namespace, study: "Study", command: str) -> Path:
    """The default has no time in its name, so that the same command resumes."""
    return Path(arguments.out or Path("runs") / f"{study.stem}-{command}")
