"""Why our values are what they are. Every number is computed, and no verdict is set."""

from collections.abc import Iterator

from ...report.parts.wording import number
from ..reproduction.records import (
    FORMULATIONS,
    Day,
    Method,
    PaperCase,
    PaperOutcome,
    StudySummary,
    by_case,
    percent_over,
)
from .tables import FORMS, celsius, signed

_WARM_DAYS: tuple[Day, ...] = ("mild", "hot")
_SEQUENTIAL: tuple[Method, ...] = ("thermostat", "derated", "derated-hard")


def evidence_of(summary: StudySummary) -> list[tuple[str, str, list[str]]]:
    """A title, a paragraph and a list for each line of evidence."""
    evidence, outcomes = summary.evidence, by_case(summary.outcomes)
    rises = evidence.marginal_rise_percent
    constant = " and ".join(
        f"{signed(percent, 2)}% at {celsius(outcomes[PaperCase('energy', day)].ambient_c)}"
        for day, percent in evidence.constant_efficiency_cost_percent.items()
    )
    return [
        (
            "The fuel cell’s curve sets the heat",
            "The dearer the fuel cell’s high power is, the more a plan smooths it with the "
            "battery, and the more heat it makes. The paper does not give its curve. Fitted to "
            f"ours, the last kilowatt costs {signed(rises['paper'], 0)}% more than the first in "
            f"the paper’s polynomial, and {signed(rises['energy'], 0)}% more in the energy form. "
            f"With one efficiency of {evidence.constant_efficiency:g}, the energy form’s hydrogen "
            f"over the cold day’s becomes {constant}.",
            list(_heat_on_the_cold_day(outcomes)),
        ),
        (
            "What warmth costs",
            "The extra hydrogen over the cold day is the chiller’s, and a rest. The rest is the "
            "price of sparing the battery, less, in the energy form, the gain from a warm "
            "battery’s lower resistance.",
            list(_costs(outcomes)),
        ),
        (
            "The saving depends on the baseline",
            "The chiller flat out for the whole hot journey takes "
            f"{signed(evidence.chiller_flat_out_percent, 1)}% of the hydrogen, so no difference in "
            "cooling alone can save more. The paper does not say how its sequential method keeps "
            "the limit. On the hot day the concurrent method saves:",
            list(_savings(outcomes)),
        ),
    ]


def _heat_on_the_cold_day(outcomes: dict[PaperCase, PaperOutcome]) -> Iterator[str]:
    for form in FORMULATIONS:
        cold = outcomes[PaperCase(form, "cold")]
        yield (
            f"{FORMS[form]}, {celsius(cold.ambient_c)}: {signed(cold.heat_made_kwh, 1)} kWh of "
            f"heat, and a peak of {signed(cold.max_battery_c, 1)} °C."
        )


def _costs(outcomes: dict[PaperCase, PaperOutcome]) -> Iterator[str]:
    for form in FORMULATIONS:
        cold = outcomes[PaperCase(form, "cold")]
        for day in _WARM_DAYS:
            warm = outcomes[PaperCase(form, day)]
            total = percent_over(warm.hydrogen_kg, cold.hydrogen_kg)
            chiller = 100 * (warm.chiller_hydrogen_kg - cold.chiller_hydrogen_kg) / cold.hydrogen_kg
            yield (
                f"{FORMS[form]}, {celsius(warm.ambient_c)}: {signed(chiller, 2)}% for the chiller, "
                f"and {signed(total - chiller, 2)}% for the rest."
            )


def _savings(outcomes: dict[PaperCase, PaperOutcome]) -> Iterator[str]:
    for form in FORMULATIONS:
        concurrent_kg = outcomes[PaperCase(form, "hot")].hydrogen_kg
        for method in _SEQUENTIAL:
            if x := outcomes.get(PaperCase(form, "hot", method)):
                yield (
                    f"{FORMS[form]}: {signed(-percent_over(concurrent_kg, x.hydrogen_kg), 2)}% "
                    f"against a thermostat at {number(x.thermostat_c, 1)} °C and a battery of "
                    f"{signed(x.battery_kw, 0)} kW, which peaks at {signed(x.max_battery_c, 1)} °C."
                )
