"""The base of every table in a scenario file."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from .limits import MAX_NAME_LENGTH, MAX_TIME_S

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

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )
