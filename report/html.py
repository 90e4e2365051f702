"""The parts of a page, and the one file that they become. It needs no network and no script."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from .._version import __version__
from .scores import Score
from .style import to_svg
from .wording import printable


@dataclass(frozen=True, slots=True)
class Row:
    cells: Sequence[str]
    """The first names the row, and the rest are set flush right."""
    strong: bool = False
    alert: bool = False


@dataclass(frozen=True, slots=True)
class Grid:
    headings: Sequence[str]
    rows: Sequence[Row]


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    note: str
    figure: Figure | None = None
    table: Grid | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Page:
    kind: str
    title: str
    subtitle: str
    warning: str | None = None
    caution: str | None = None
    scores: Sequence[Score]
    sections: Sequence[Section]


def render(page: Page) -> str:
    return filled("page.html", page=page)


def filled(template: str, **values: object) -> str:
    """One of the templates, with every value escaped."""
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters["embedded"] = _embedded
    return environment.get_template(template).render(version=__version__, **values)


def _embedded(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + b64encode(to_svg(figure).encode()).decode()
