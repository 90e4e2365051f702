"""The records of a sweep and of a tuning: many runs, each reduced to its scores."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

FORMAT_VERSION = 1

Inputs = dict[str, Any]
"""Values by dotted scenario key."""
Direction = Literal["min", "max"]
Status = Literal["finished", "unfinished", "refused", "crashed", "hung"]
"""An unfinished journey has scores and a cause. The last three have only a cause."""


@dataclass(frozen=True, slots=True)
class JobOutcome:
    status: Status
    cause: str | None = None
    scores: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    """One run. Its scenario with its inputs as overrides gives the run again."""

    row: int
    scenario: str
    sample: int
    """Runs of one scenario that share a sample, and a phase, share their drawn conditions."""
    phase: Literal["sweep", "search", "unseen"]
    inputs: Inputs
    status: Status
    cause: str | None
    scores: dict[str, float]
    """The numbers of the run's summary. One that was not measured is left out."""


@dataclass(frozen=True, slots=True)
class Mean:
    """With its 95% confidence interval, by Student's t. NaN where there are too few runs."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Rate:
    """How often a limit was broken, with the exact 95% interval of Clopper and Pearson."""

    limit: str
    score: str | None
    """None for the limit that every run should finish."""
    least: float | None
    most: float | None
    allowed: float
    violations: int
    runs: int
    rate: float
    low: float
    high: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Group:
    """Runs that share some inputs: a point of a sweep's grid, or a contender on unseen days."""

    inputs: Inputs
    runs: int
    means: dict[str, Mean]
    """Of each objective and each score with a limit, over the finished runs."""
    rates: tuple[Rate, ...]


@dataclass(frozen=True, kw_only=True)
class BatchSummary:
    format_version: int = FORMAT_VERSION
    kind: Literal["sweep", "tuning"]
    name: str
    scenarios: tuple[str, ...]
    objectives: dict[str, Direction]
    runs: int
    statuses: dict[str, int]


@dataclass(frozen=True, kw_only=True)
class SweepSummary(BatchSummary):
    kind: Literal["sweep"] = "sweep"
    planned_runs: int
    """More than `runs` if the sweep was interrupted."""
    grid_keys: tuple[str, ...]
    drawn_keys: tuple[str, ...]
    overall: Group
    """The grid's points share their draws, so with a grid these intervals are too narrow."""
    points: tuple[Group, ...]
    """Empty if there is no grid."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Trial:
    """One candidate. Trial 0 is the settings that the search started from."""

    number: int
    settings: Inputs
    values: dict[str, float]
    """The mean of each objective; estimated from its runs so far if it was stopped."""
    broken: tuple[str, ...]
    """The limits that it breaks more often than allowed."""
    rows: tuple[int, ...]
    stopped: str | None
    """Why it was stopped early."""
    on_front: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Contender:
    """Settings on the conditions that the search never saw. All list their rows in one order."""

    group: Group
    rows: tuple[int, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Change:
    """Tuned less defaults in one objective, paired by unseen conditions."""

    objective: str
    difference: Mean
    percent: Mean
    verdict: Literal["better", "worse", "within the noise"]


@dataclass(frozen=True, kw_only=True)
class TuningSummary(BatchSummary):
    kind: Literal["tuning"] = "tuning"
    settings: Inputs
    """The winner's."""
    winner: int
    feasible: bool
    """Whether the winner keeps every limit on the conditions of the search."""
    verdict: str
    changes: tuple[Change, ...]
    contenders: dict[str, Contender]
    """By "defaults" and "tuned", and "start" if the search started from other settings."""
    importances: dict[str, dict[str, float]]
    """For each objective, each setting's share by PED-ANOVA. Empty with too few trials."""
    log_scaled: tuple[str, ...]
    """The settings that were searched on a logarithmic scale."""
    runs_saved: int
    """By stopping hopeless trials early."""
    trials: tuple[Trial, ...]


@dataclass(frozen=True, kw_only=True)
class BatchRecord:
    summary: SweepSummary | TuningSummary
    rows: Mapping[int, Row]
    """By row number, in that order."""
