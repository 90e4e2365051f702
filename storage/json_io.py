"""Any dataclass as strict JSON, and back. A field with a default may be missing from the file."""

import json
import math
from dataclasses import asdict
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from pydantic import TypeAdapter, ValidationError

from ..common.errors import InputError
from ..simulation.records.run import FORMAT_VERSION
from .files import DamagedRunError, read_whole

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = TypeVar("Record")


def to_json(record: "DataclassInstance") -> str:
    """JSON has no NaN or infinity, so those become null."""
    return json.dumps(_plain(asdict(record)), indent=2, allow_nan=False) + "\n"


def read_document(path: Path, shape: type[Record]) -> Record:
    data = _read_versioned(path)
    adapter = TypeAdapter(shape)
    try:
        try:
            return adapter.validate_python(data)
        except ValidationError as error:
            _restore_nans(data, error)
            return adapter.validate_python(data)
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(map(str, problem["loc"]))
        raise DamagedRunError.at(path, f"key {key}", problem["msg"].lower()) from error


def _plain(value: object) -> object:
    match value:
        case dict():
            return {key: _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case np.generic():
            return _plain(value.item())
        case float() if not math.isfinite(value):
            return None
    return value


def _read_versioned(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(read_whole(path))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise DamagedRunError.at(path, place, f"is not JSON ({error.msg})") from error
    except (RecursionError, ValueError) as error:
        raise DamagedRunError.at(path, "", "is not JSON that hydrail wrote") from error
    version = data.get("format_version") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise DamagedRunError.at(path, "key format_version", "should be a whole number from 1")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, but this hydrail reads formats up to {FORMAT_VERSION}. "
            "Upgrade hydrail to open it."
        )
    return dict(data)


def _restore_nans(data: Any, error: ValidationError) -> None:
    """Only the record's types can tell a null that was NaN from a null that was None."""
    for problem in error.errors():
        if problem["type"] == "float_type" and problem["input"] is None:
            *parents, key = problem["loc"]
            reduce(getitem, parents, data)[key] = math.nan
