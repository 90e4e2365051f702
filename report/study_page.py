"""What the report of the paper's study holds."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from .._version import __version__
from ..simulation.paper.records import FORMULATIONS, StudyRecord
from .html import Section, _embedded
from .scores import journey_line
from .study_evidence import evidence_of
from .study_figures import battery_use, cooling_by_method, leg_of, temperatures
from .study_tables import FORMS, INACCURATE, RULES, celsius, outcomes_grid, shown
from .style import house_style


def study_html(study: StudyRecord) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["embedded"] = _embedded
    summary = study.summary
    with house_style():
        return environment.get_template("study.html").render(
            version=__version__,
            journey=journey_line(study.scenarios["hot"]).rpartition(",")[0],
            warning=None if summary.accurate else INACCURATE,
            rules=RULES,
            forms={form: FORMS[form] for form in FORMULATIONS},
            claims=summary.claims,
            shown=shown,
            evidence=evidence_of(summary),
            sections=_sections(study),
        )


def _sections(study: StudyRecord) -> list[Section]:
    hot = celsius(study.scenarios["hot"].weather.ambient_at(0.0))
    origin, goal = leg_of(study)
    return [
        Section(
            "Battery temperature on three days",
            "By the concurrent method, which plans speed, power split and cooling together.",
            temperatures(study),
        ),
        Section(
            f"Cooling by each method at {hot}",
            "The sequential method plans speed and power split with no heed of heat. With a "
            "thermostat only, it cools from the limit and follows that plan regardless. Derated, "
            "it cools as early, and lowers the battery’s rating as far, as the limit needs.",
            cooling_by_method(study),
        ),
        Section(
            f"Battery use between two stations at {hot}",
            f"From {origin.name} to {goal.name}, with the dwell there. Charge and temperature "
            "count from the departure. Where two methods share a plan, one line hides the other.",
            battery_use(study),
        ),
        Section(
            "Every journey",
            "All arrive on time with their charge restored. Hydrogen is by the formulation’s own "
            "fits, and then by the train’s maps. Derated hard is a battery held to the power whose "
            "heat the chiller can carry as it comes. A red journey overheats the battery.",
            table=outcomes_grid(study.summary),
        ),
    ]
