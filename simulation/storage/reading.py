"""Opening a stored run or plan."""

from pathlib import Path

from ...plant.records import Sample
from ...scenarios.errors import InputError
from ...scenarios.loading import load
from ...scenarios.scenario import Scenario
from ..run import PaperPlanSummary, PlanRecord, PlanSummary, RunRecord, Summary
from .documents import read_document
from .files import DamagedRunError
from .layout import DETAILS, FIRST_PLAN, SCENARIO, SUMMARY, TIMING, TRACE, Details, RunDetails
from .tables import read_table

# A column with a default came after format 1, so older traces lack it.
_RUN_COLUMNS = [name for name in Sample._fields if name not in Sample._field_defaults]
_PLAN_COLUMNS = [name for name in _RUN_COLUMNS if name not in ("ambient_c", "stack_c")]


def read(folder: Path) -> RunRecord | PlanRecord:
    if not ((folder / DETAILS).exists() or (folder / SUMMARY).exists()):
        problem = f"holds no {SUMMARY}" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {problem}. Name a folder that hydrail run or plan wrote.")
    details = read_document(folder / DETAILS, Details)
    if details.kind == "controller":
        raise InputError(
            f"{folder} holds only the controller's side of a link, which hydrail replay reads. "
            "Name the plant's folder."
        )
    return _read_plan(folder, details) if details.kind == "plan" else _read_run(folder)


def _read_plan(folder: Path, details: Details) -> PlanRecord:
    summary = read_document(folder / SUMMARY, PlanSummary)
    if summary.formulation == "paper":
        summary = read_document(folder / SUMMARY, PaperPlanSummary)
    return PlanRecord(
        summary=summary,
        scenario=_read_scenario(folder / SCENARIO),
        trace=read_table(folder / TRACE, _PLAN_COLUMNS, details.trace_rows),
    )


def _read_run(folder: Path) -> RunRecord:
    details = read_document(folder / DETAILS, RunDetails)
    planned, timing = details.has_first_plan, folder / TIMING
    return RunRecord(
        summary=read_document(folder / SUMMARY, Summary),
        scenario=_read_scenario(folder / SCENARIO),
        trace=read_table(folder / TRACE, _RUN_COLUMNS, details.trace_rows),
        first_plan=read_table(folder / FIRST_PLAN, _PLAN_COLUMNS, 1) if planned else None,
        ledger=details.ledger,
        calls=details.calls,
        interventions=details.interventions,
        replans=details.replans,
        notices=details.notices,
        timing=read_table(timing, ["time_s", "latency_ms"], 0) if timing.exists() else None,
    )


def _read_scenario(path: Path) -> Scenario:
    if not path.is_file():
        raise DamagedRunError.at(path, "", "is missing")
    return load(path)
