"""The view as one file, with its plotting library in it, so that it works offline."""

from html import escape
from importlib.util import find_spec
from os import PathLike
from pathlib import Path

from markupsafe import Markup

from ...common.errors import InputError
from ...common.files import write_whole
from ...simulation.records.run import RunRecord
from ..parts.axis import Record
from ..parts.html import filled
from ..parts.scores import journey_line, plan_scores, run_scores
from ..run.timeline import timeline_section
from .data import stride_of, view_data

_MARK = b"<!DOCTYPE html>\n<!-- A view by hydrail -->"
_HEADLINE_SCORES = 4


class View:
    """The interactive page of a run or a plan."""

    def __init__(self, record: Record) -> None:
        run = record if isinstance(record, RunRecord) else None
        scores = run_scores(record) if isinstance(record, RunRecord) else plan_scores(record)
        self.html = filled(
            "view.html",
            title=record.scenario.name,
            subtitle=journey_line(record.scenario),
            run=run,
            scores=scores[:_HEADLINE_SCORES],
            stride=stride_of(record.trace),
            timeline=run and timeline_section(run),
            data=view_data(record),
            plotly=Markup(_plotly_js()),
        )

    def save(self, file: str | PathLike[str]) -> Path:
        """An earlier view may be replaced, since it can be made again. Nothing else may."""
        path = Path(file)
        try:
            if path.exists() and not (path.is_file() and _is_a_view(path)):
                raise InputError(f"{path} is in the way, and is no view. Name another file.")
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, self.html)
        except OSError as error:
            raise InputError(
                f"Cannot write {path}: {error.strerror}. Name another file."
            ) from error
        return path

    def _repr_html_(self) -> str:
        frame = 'sandbox="allow-scripts allow-downloads" style="width:100%;height:900px;border:0"'
        return f'<iframe {frame} srcdoc="{escape(self.html)}"></iframe>'


def _is_a_view(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_MARK)) == _MARK


def _plotly_js() -> str:
    """The copy that the `plotly` package ships. None of its Python is needed."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise InputError("The view needs the package plotly. Install hydrail again.")
    script = Path(spec.origin).parent / "package_data" / "plotly.min.js"
    return script.read_text(encoding="utf-8").replace("</script", r"<\/script")
