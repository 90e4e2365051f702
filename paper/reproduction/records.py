"""The record of the reproduction, and its folder. `StudySummary` is what `paper.json` holds."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from ..._version import SIGNATURE, __version__
from ...scenarios.scenario import Scenario
from ...simulation.records.run import FORMAT_VERSION, Formulation, Table
from ...storage.file_names import REPORT
from ...storage.files import write_whole
from ...storage.folders import Contents, claim
from ...storage.json_io import to_json

Day = Literal["cold", "mild", "hot"]
Method = Literal["concurrent", "thermostat", "derated", "derated-hard"]
"""All but the first are sequential: the plan ignores heat, and a thermostat cools afterwards."""
Verdict = Literal["holds", "direction only", "does not hold", "not measured"]

DAYS: tuple[Day, ...] = ("cold", "mild", "hot")
FORMULATIONS: tuple[Formulation, ...] = ("paper", "energy")
AT_THE_LIMIT_K = 0.05
"""A temperature this close to the limit is at it."""


class PaperCase(NamedTuple):
    formulation: Formulation
    day: Day
    method: Method = "concurrent"


@dataclass(frozen=True, slots=True, kw_only=True)
class PaperOutcome:
    """One journey of the reproduction."""

    formulation: Formulation
    day: Day
    method: Method
    ambient_c: float
    hydrogen_kg: float
    """By the formulation's own fits. The claims are judged on this."""
    hydrogen_by_maps_kg: float
    chiller_hydrogen_kg: float
    """The part that goes on cooling, at the fuel cell's marginal efficiency."""
    heat_made_kwh: float
    heat_removed_kwh: float
    """By the chiller."""
    max_battery_c: float
    journey_time_s: float
    final_soc: float
    relaxation_gap: float
    battery_kw: float
    """The battery's rating."""
    thermostat_c: float | None


@dataclass(frozen=True, slots=True)
class Finding:
    value: float | None
    verdict: Verdict
    breaks_limit: bool = False
    """Whether a journey that the value rests on overheats the battery."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Claim:
    key: str
    statement: str
    unit: Literal["%", "°C", "kWh", "gap"]
    claimed: str
    findings: dict[Formulation, Finding]


@dataclass(frozen=True, slots=True, kw_only=True)
class Evidence:
    """Figures that bear on why a claim holds or not."""

    chiller_flat_out_percent: float
    """The hydrogen for full cooling over the whole hot journey, as a share of its optimum."""
    marginal_rise_percent: dict[Formulation, float]
    """How much dearer the fit makes the fuel cell's last kilowatt than its first."""
    constant_efficiency: float
    constant_efficiency_cost_percent: dict[Day, float]
    """What warmth costs in the energy form if the fuel cell has that one efficiency."""


@dataclass(frozen=True, slots=True, kw_only=True)
class StudySummary:
    format_version: int = FORMAT_VERSION
    written_by: str = f"{SIGNATURE} {__version__}"
    accurate: bool
    """False if the solver stopped short of its tolerance on a plan in the paper's form."""
    limit_c: float
    claims: tuple[Claim, ...]
    outcomes: tuple[PaperOutcome, ...]
    evidence: Evidence
    wall_s: float


@dataclass(frozen=True, kw_only=True)
class StudyRecord:
    scenarios: Mapping[Day, Scenario]
    summary: StudySummary
    traces: Mapping[PaperCase, Table]
    """In the columns of a plan's trace. A derated journey that has no plan is left out."""


def by_case(outcomes: tuple[PaperOutcome, ...]) -> dict[PaperCase, PaperOutcome]:
    return {PaperCase(x.formulation, x.day, x.method): x for x in outcomes}


def percent_over(value: float, base: float) -> float:
    return 100 * (value / base - 1)


PAPER = "paper.json"
PAPER_FOLDER = Contents("reproduction", (REPORT, PAPER))


def write_paper(summary: StudySummary, page: str, folder: Path) -> None:
    """An earlier reproduction in the folder moves to a subfolder."""
    with claim(folder, PAPER_FOLDER):
        write_whole(folder / PAPER, to_json(summary))
        write_whole(folder / REPORT, page)
