"""The keys of a study file."""

from typing import Annotated, Any, Final, Literal, Self

from pydantic import Field, model_validator

from ...scenarios.nominal.base import Fraction, Number, Positive, Section
from ..results.records import Direction
from .ranges import Range

FORMAT_VERSION: Final = 1
MOST_RUNS = 1_000_000

Count = Annotated[int, Field(ge=1, le=MOST_RUNS, strict=True)]


class Constraint(Section):
    min: Number | None = None
    max: Number | None = None
    share: Fraction = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, max or both, as in { max = 5 }")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min must not be above max")
        return self


class SearchSettings(Section):
    trials: Count = 24
    batch: Count = 2
    unseen_samples: Count | None = None
    early_stopping: bool = Field(default=True, strict=True)


class StudyFile(Section):
    """docs/guide/tuning.md explains each key."""

    format_version: Literal[1] = FORMAT_VERSION
    name: str = "Study"
    seed: int = Field(default=1, ge=0, lt=1 << 32, strict=True)
    scenarios: tuple[str, ...] = Field(min_length=1)
    samples: Count | None = None
    timeout_s: Annotated[Positive, Field(le=1e6)] = 600.0
    set: dict[str, Any] = Field(default_factory=dict)
    conditions: dict[str, Range] = Field(default_factory=dict)
    settings: dict[str, Range] = Field(default_factory=dict)
    objectives: dict[str, Direction] = Field(default={"hydrogen_corrected_kg": "min"})
    constraints: dict[str, Constraint] = Field(default_factory=dict)
    search: SearchSettings = SearchSettings()
