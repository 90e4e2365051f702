"""What section IV of the paper claims, and the rules by which each claim is judged."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal

from ...simulation.records.run import TIGHT_GAP, Formulation
from .records import (
    AT_THE_LIMIT_K,
    DAYS,
    FORMULATIONS,
    Claim,
    Day,
    Finding,
    Method,
    PaperCase,
    PaperOutcome,
    Verdict,
    percent_over,
)

Judge = Callable[[Formulation], Finding]

_COST_PERCENT: dict[Day, str] = {"mild": "0.7", "hot": "1.7"}
_SAVING_PERCENT: dict[Day, str] = {"mild": "0.3", "hot": "3"}
_BASELINES: dict[Method, str] = {"thermostat": "thermostat only", "derated": "derated"}
# Less than these counts as none.
_LEAST_KWH = 0.01
_LEAST_PERCENT = 0.05


def judge_figure(percent: float, printed: str) -> Verdict:
    """A figure holds if ours rounds to it at the precision that the paper prints."""
    if f"{percent:.{len(printed.partition('.')[2])}f}" == printed:
        return "holds"
    return "direction only" if percent >= _LEAST_PERCENT else "does not hold"


def judge_claims(outcomes: Mapping[PaperCase, PaperOutcome], limit_c: float) -> tuple[Claim, ...]:
    found, claims = _Findings(outcomes, limit_c), []

    def claim(
        key: str, day: Day, words: str, unit: Literal["%", "°C", "kWh"], claimed: str, judge: Judge
    ) -> None:
        statement = f"At {outcomes[PaperCase('paper', day)].ambient_c:g} °C, {words}".replace(
            " -", " −"
        )
        findings = {formulation: judge(formulation) for formulation in FORMULATIONS}
        claims.append(
            Claim(key=key, statement=statement, unit=unit, claimed=claimed, findings=findings)
        )

    under = f"under {limit_c:g} °C"
    claim("cold_cooling", "cold", "the chiller removes no heat", "kWh", "none", found.no_cooling)
    claim("cold_peak", "cold", "the battery stays under its limit", "°C", under, found.stays_cool)
    for day, printed in _COST_PERCENT.items():
        cooling, cost = partial(found.cooling, day), partial(found.cost, day, printed)
        claim(f"{day}_cooling", day, "the chiller has to remove heat", "kWh", "some", cooling)
        claim(f"{day}_cost", day, "more hydrogen than on the cold day", "%", f"{printed}%", cost)
    for day, printed in _SAVING_PERCENT.items():
        for method, baseline in _BASELINES.items():
            words = f"less hydrogen than sequential, {baseline}"
            saving = partial(found.saving, day, method, printed)
            claim(f"{day}_saving_{method}", day, words, "%", f"{printed}%", saving)
    for key, what in (("heat_made_kwh", "heat made"), ("heat_removed_kwh", "cooling")):
        words, less = f"less {what} than sequential, thermostat only", partial(found.less, key)
        claim(f"hot_less_{key.removesuffix('_kwh')}", "hot", words, "kWh", "less", less)
    tight = {formulation: found.tight(formulation) for formulation in FORMULATIONS}
    words = "The relaxations of time, speed, link and charge are tight"
    return (*claims, Claim(key="tight", statement=words, unit="gap", claimed="0", findings=tight))


class _Findings:
    def __init__(self, outcomes: Mapping[PaperCase, PaperOutcome], limit_c: float) -> None:
        self._outcomes, self._limit_c = outcomes, limit_c

    def no_cooling(self, formulation: Formulation) -> Finding:
        removed_kwh = self._outcomes[PaperCase(formulation, "cold")].heat_removed_kwh
        return _whether(removed_kwh, removed_kwh < _LEAST_KWH)

    def stays_cool(self, formulation: Formulation) -> Finding:
        peak_c = self._outcomes[PaperCase(formulation, "cold")].max_battery_c
        return _whether(peak_c, peak_c < self._limit_c - AT_THE_LIMIT_K)

    def cooling(self, day: Day, formulation: Formulation) -> Finding:
        removed_kwh = self._outcomes[PaperCase(formulation, day)].heat_removed_kwh
        return _whether(removed_kwh, removed_kwh >= _LEAST_KWH)

    def cost(self, day: Day, printed: str, formulation: Formulation) -> Finding:
        warm, cold = (self._outcomes[PaperCase(formulation, each)] for each in (day, "cold"))
        percent = percent_over(warm.hydrogen_kg, cold.hydrogen_kg)
        return Finding(percent, judge_figure(percent, printed))

    def saving(self, day: Day, method: Method, printed: str, formulation: Formulation) -> Finding:
        sequential = self._outcomes.get(PaperCase(formulation, day, method))
        if sequential is None:
            return Finding(None, "not measured")
        concurrent = self._outcomes[PaperCase(formulation, day)]
        percent = -percent_over(concurrent.hydrogen_kg, sequential.hydrogen_kg)
        return Finding(percent, judge_figure(percent, printed), self._overheats(sequential))

    def less(self, key: str, formulation: Formulation) -> Finding:
        sequential = self._outcomes[PaperCase(formulation, "hot", "thermostat")]
        kwh = getattr(sequential, key) - getattr(self._outcomes[PaperCase(formulation, "hot")], key)
        return _whether(kwh, kwh >= _LEAST_KWH, self._overheats(sequential))

    def tight(self, formulation: Formulation) -> Finding:
        gap = max(self._outcomes[PaperCase(formulation, day)].relaxation_gap for day in DAYS)
        return _whether(gap, gap < TIGHT_GAP)

    def _overheats(self, outcome: PaperOutcome) -> bool:
        return outcome.max_battery_c > self._limit_c + AT_THE_LIMIT_K


def _whether(value: float, holds: bool, breaks_limit: bool = False) -> Finding:
    return Finding(value, "holds" if holds else "does not hold", breaks_limit)
