"""What the report of `hydrail paper` holds."""

from ...report.parts.html import PageSection, filled
from ...report.parts.scores import journey_line
from ...report.parts.style import house_style
from ..reproduction.records import FORMULATIONS, StudyRecord
from .explanations import evidence_of
from .figures import battery_use, cooling_by_method, leg_of, temperatures
from .tables import FORMS, INACCURATE, RULES, celsius, outcomes_grid, shown


def paper_html(study: StudyRecord) -> str:
    summary = study.summary
    with house_style():
        return filled(
            "paper.html",
            journey=journey_line(study.scenarios["hot"]).rpartition(",")[0],
            warning=None if summary.accurate else INACCURATE,
            rules=RULES,
            forms={form: FORMS[form] for form in FORMULATIONS},
            claims=summary.claims,
            shown=shown,
            evidence=evidence_of(summary),
            sections=_sections(study),
        )


def _sections(study: StudyRecord) -> list[PageSection]:
    hot = celsius(study.scenarios["hot"].weather.ambient_at(0.0))
    origin, goal = leg_of(study)
    return [
        PageSection(
            "Battery temperature on three days",
            "By the concurrent method, which plans speed, power split and cooling together.",
            temperatures(study),
        ),
        PageSection(
            f"Cooling by each method at {hot}",
            "The sequential method plans speed and power split with no heed of heat. With a "
            "thermostat only, it cools from the limit and follows that plan regardless. Derated, "
            "it cools as early, and lowers the battery’s rating as far, as the limit needs.",
            cooling_by_method(study),
        ),
        PageSection(
            f"Battery use between two stations at {hot}",
            f"From {origin.name} to {goal.name}, with the dwell there. Charge and temperature "
            "count from the departure. Where two methods share a plan, one line hides the other.",
            battery_use(study),
        ),
        PageSection(
            "Every journey",
            "All arrive on time with their charge restored. Hydrogen is by the formulation’s own "
            "fits, and then by the train’s maps. Derated hard is a battery held to the power whose "
            "heat the chiller can carry as it comes. A red journey overheats the battery.",
            table=outcomes_grid(study.summary),
        ),
    ]
