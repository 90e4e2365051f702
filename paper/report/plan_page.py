"""What the report of a plan in the paper's formulation adds to that of any plan."""

from dataclasses import replace

from ...report.parts.html import PageRow, PageSection, PageTable, render
from ...report.parts.scores import Score
from ...report.parts.style import house_style
from ...report.parts.wording import number
from ...report.run.page import plan_page
from ...simulation.records.run import TIGHT_GAP, PaperPlanSummary, PlanRecord

_INACCURATE = "The solver stopped short of its tolerance, so this plan is inaccurate."


def paper_plan_html(plan: PlanRecord, summary: PaperPlanSummary) -> str:
    with house_style():
        page = plan_page(plan)
        by_maps = f"{number(summary.hydrogen_by_maps_kg, 3)} kg"
        status = "converged" if summary.accurate else "inaccurate"
        return render(
            replace(
                page,
                kind="Plan for the nominal train, in the paper’s formulation",
                warning=None if summary.accurate else _INACCURATE,
                scores=[
                    *page.scores,
                    Score("Solver", status, "Clarabel", alert=not summary.accurate),
                    Score("By the maps", by_maps, "in place of the polynomials"),
                ],
                sections=[*page.sections, _relaxations(summary)],
            )
        )


def _relaxations(summary: PaperPlanSummary) -> PageSection:
    binding = (
        ("Time: 1 ≤ v λv", "time passes with no slower running", summary.time_gap),
        ("Speed: v² ≤ z", "v is below √z", summary.speed_gap),
        ("Link: demand ≤ Ffc + Fbatt", "electricity is thrown away", summary.link_gap),
        ("Charge: α Fbatt² Δs ≤ λζ λv", "charge is thrown away", summary.charge_gap),
    )
    harmless = (
        ("Recharge: Fchr ≤ Fbatt", "heat is overstated", summary.recharge_gap),
        ("Discharge: Fbatt ≤ Fdis", "heat is overstated", summary.discharge_gap),
    )
    rows = [PageRow((*words, f"{gap:.1e}"), alert=gap > TIGHT_GAP) for *words, gap in binding]
    rows += [PageRow((*words, f"{gap:.1e}")) for *words, gap in harmless]
    note = (
        "A gap is a relaxation’s slack over the journey, as a share of a total; 0 is tight. The "
        "last two are tight only where the temperature limit costs hydrogen. The temperature "
        "drawn above is free of their slack, so the widest gap is that of the first four."
    )
    return PageSection(
        "Relaxations", note, table=PageTable(("Relaxation", "Slack means", "Gap"), rows)
    )
