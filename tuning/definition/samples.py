"""The conditions of each run. Any one can be drawn alone, and comes out the same."""

from collections.abc import Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Literal

from ..results.records import Inputs
from .ranges import Range
from .study import Study

Phase = Literal["sweep", "search", "unseen"]


@dataclass(frozen=True, slots=True)
class Case:
    scenario: str
    sample: int
    phase: Phase
    inputs: Inputs

    def under(self, settings: Inputs) -> "Case":
        return Case(self.scenario, self.sample, self.phase, self.inputs | settings)


def drawn(study: Study, index: int, phase: Phase, ranges: Mapping[str, Range]) -> Case:
    """The scenarios take turns. Each key has its own stream, so adding one moves no other."""
    sample, turn = divmod(index, len(study.scenarios))

    def bits(key: str) -> int:
        digest = sha256(f"{study.file.seed} {phase} {turn} {sample} {key}".encode()).digest()
        return int.from_bytes(digest[:4])

    inputs = {key: values.at((bits(key) + 0.5) / (1 << 32)) for key, values in ranges.items()}
    return Case(study.file.scenarios[turn], sample, phase, {"seed": bits("seed"), **inputs})
