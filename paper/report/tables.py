"""The paper's claims and journeys as tables, worded once for the terminal and the report."""

from textwrap import fill

from ...report.parts.html import PageRow, PageTable
from ...report.parts.wording import NO_VALUE, aligned, number
from ..reproduction.records import (
    AT_THE_LIMIT_K,
    FORMULATIONS,
    Claim,
    Finding,
    Method,
    PaperOutcome,
    StudySummary,
)

FORMS = {"paper": "Paper’s form", "energy": "Energy form"}
METHODS: dict[Method, str] = {
    "concurrent": "Concurrent",
    "thermostat": "Sequential, thermostat only",
    "derated": "Sequential, derated",
    "derated-hard": "Sequential, derated hard",
}
INACCURATE = "The solver stopped short of its tolerance on a plan, so these values are inaccurate."
RULES = (
    "A figure holds if ours rounds to the paper’s, and holds in direction only if ours is another "
    "positive figure. † marks a sequential journey that overheats the battery, and so is no fair "
    "match. The line and the efficiency maps are reconstructions: the paper gives neither."
)

_DECIMALS = {"%": 2, "°C": 1, "kWh": 1}


def describe_paper(summary: StudySummary) -> str:
    headings = ("Claim", "Paper", *(cell for form in FORMULATIONS for cell in (FORMS[form], "")))
    table = aligned([headings, *map(_claim_cells, summary.claims)])
    return "\n\n".join([*([] if summary.accurate else [INACCURATE]), table, fill(RULES, 100)])


def shown(claim: Claim, finding: Finding) -> str:
    if finding.value is None:
        return NO_VALUE
    if claim.unit == "gap":
        return f"{finding.value:.0e}"
    unit = claim.unit if claim.unit == "%" else f" {claim.unit}"
    return signed(finding.value, _DECIMALS[claim.unit]) + unit + " †" * finding.breaks_limit


def signed(value: float, decimals: int) -> str:
    return number(value, decimals).replace("-", "−")


def celsius(value: float) -> str:
    return f"{value:g} °C".replace("-", "−")


def outcomes_grid(summary: StudySummary) -> PageTable:
    headings = (
        "Journey",
        "Hydrogen (kg)",
        "By the maps (kg)",
        "Heat made (kWh)",
        "Cooled (kWh)",
        "Peak (°C)",
        "Rating (kW)",
        "Gap",
    )
    return PageTable(
        headings, [_outcome_row(outcome, summary.limit_c) for outcome in summary.outcomes]
    )


def _claim_cells(claim: Claim) -> tuple[str, ...]:
    findings = [claim.findings[form] for form in FORMULATIONS]
    cells = [cell for finding in findings for cell in (shown(claim, finding), finding.verdict)]
    return claim.statement, claim.claimed, *cells


def _outcome_row(x: PaperOutcome, limit_c: float) -> PageRow:
    cells = (
        f"{FORMS[x.formulation]}, {celsius(x.ambient_c)}, {METHODS[x.method].lower()}",
        number(x.hydrogen_kg, 3),
        number(x.hydrogen_by_maps_kg, 3),
        number(x.heat_made_kwh, 1),
        number(x.heat_removed_kwh, 1),
        number(x.max_battery_c, 1),
        number(x.battery_kw),
        f"{x.relaxation_gap:.0e}",
    )
    overheats = x.max_battery_c > limit_c + AT_THE_LIMIT_K
    return PageRow(cells, strong=x.method == "concurrent", alert=overheats)
