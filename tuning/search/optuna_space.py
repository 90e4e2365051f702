"""The settings of a study as Optuna's search space."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from ...scenarios.nominal.controller_settings import ControllerSettings
from ..definition.ranges import Range
from ..definition.study import Study
from ..results.records import Inputs

_DIGITS = 3


class Space:
    """Optuna sees a choice among `values` as its index, since a value may be a list."""

    def __init__(self, study: Study) -> None:
        self._ranges = ranges = study.file.settings
        if not ranges:
            fix = "add one like controller.period_s = { log_uniform = [2, 20] }"
            raise study.error(("settings",), f"there is nothing to tune; {fix}")
        for key, each in ranges.items():
            if each.normal or each.triangular:
                fix = "use uniform, log_uniform, integers or values"
                raise study.error(("settings", key), f"a search needs a range; {fix}")
        self.distributions = {key: _distribution(each) for key, each in ranges.items()}
        self.start = self._held_by(next(iter(study.scenarios.values())).controller)
        self.defaults = self.start | self._held_by(ControllerSettings())
        """A user's own options have no shipped defaults, so they keep the scenario's values."""

    def settings(self, params: Mapping[str, Any]) -> Inputs:
        def value(each: Range, param: Any) -> Any:
            if each.values:
                return each.values[param]
            return param if each.integers else each.rounded(param, _DIGITS)

        return {key: value(each, params[key]) for key, each in self._ranges.items()}

    def params(self, settings: Inputs) -> dict[str, Any] | None:
        """None if the settings lie outside the space."""
        params: dict[str, Any] = {}
        for key, each in self._ranges.items():
            value, (least, *_, most) = settings.get(key), 2 * each.extremes
            if each.values and value in each.values:
                params[key] = each.values.index(value)
            elif not each.values and isinstance(value, int | float) and least <= value <= most:
                params[key] = round(value) if each.integers else value
            else:
                return None
        return params

    def _held_by(self, controller: ControllerSettings) -> Inputs:
        tables = {"controller": controller.model_dump(mode="json")}
        held = {key: reduce(_entry, key.split("."), tables) for key in self._ranges}
        return {key: value for key, value in held.items() if value is not None}


def _entry(table: Any, name: str) -> Any:
    return table.get(name) if isinstance(table, dict) else None


def _distribution(each: Range) -> BaseDistribution:
    if each.values:
        return CategoricalDistribution(range(len(each.values)))
    if each.integers:
        return IntDistribution(*each.integers)
    least, most = each.extremes
    return FloatDistribution(least, most, log=bool(each.log_uniform))
