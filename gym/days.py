"""The conditions of each episode, drawn as a study draws them."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .._api import AnyPath
from ..common.errors import InputError
from ..scenarios.loading import with_overrides
from ..scenarios.loading.write_toml import to_toml
from ..scenarios.scenario import Scenario
from ..tuning.definition.samples import drawn
from ..tuning.definition.study import Study

# The agent is the controller, so no code that a file names is ever loaded.
_NO_CODE = {"controller.kind": "rule-based", "controller.terms": [], "settings": {}}


class Days:
    def __init__(
        self,
        scenario: Scenario | AnyPath | None,
        conditions: Mapping[str, Any] | None,
        study: AnyPath | Mapping[str, Any] | None,
    ) -> None:
        if (scenario is None) == (study is None) or (study is not None and conditions):
            raise InputError(
                'Give either a scenario, as in scenario="short-line", with any conditions; '
                "or a study, which has its own."
            )
        with TemporaryDirectory() as scratch:
            if isinstance(scenario, Scenario):
                text, scenario = to_toml(scenario), Path(scratch, "scenario.toml")
                scenario.write_text(text, encoding="utf-8")
            if study is None:
                study = {"scenarios": [scenario], "conditions": conditions or {}}
            self._study = Study(study, _NO_CODE)

    def scenario(self, sample: int) -> Scenario:
        case = drawn(self._study, sample, "sweep", self._study.file.conditions)
        return with_overrides(self._study.scenarios[case.scenario], case.inputs)
