"""The base of every table in a scenario file, and how large a scenario may be."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from ...common.docstrings import attribute_docstrings

MAX_BASES = 20
MAX_DEPTH = 20
MAX_LENGTH_M = 10_000_000.0
MAX_NAME_LENGTH = 200
MAX_STATIONS = 5_000
MAX_DAYS = 10
MAX_TIME_S = MAX_DAYS * 86_400.0

# A run stores these in its scenario.toml, at about 100 bytes each, and must be able to read it.
MAX_ITEMS: dict[tuple[str, ...], int] = {
    ("route", "points"): 100_000,
    ("route", "curves"): 10_000,
    ("route", "tunnels"): 5_000,
    ("timetable", "stations"): MAX_STATIONS,
    ("timetable", "passing_points"): 5_000,
    ("weather", "points"): 50_000,
    ("weather", "forecast"): 5_000,
    ("plant", "passengers"): MAX_STATIONS,
    ("events",): 1_000,
}

# Strict, so that `true` or "12" is refused where a number belongs. Whole numbers still pass.
Number = Annotated[float, Field(strict=True)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Efficiency = Annotated[Number, Field(gt=0, le=1)]
Celsius = Annotated[Number, Field(ge=-60, le=150)]
Time = Annotated[Number, Field(ge=0, le=MAX_TIME_S)]
Duration = Annotated[Number, Field(gt=0, le=MAX_TIME_S)]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH)]


class Section(BaseModel):
    """A frozen table of keys. The docstring under a key is its entry in the manual."""

    # Its schema is built on first use, and so has the descriptions that are added below.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **_: object) -> None:
        for name, text in attribute_docstrings(cls).items():
            if field := cls.model_fields.get(name):
                field.description = text
