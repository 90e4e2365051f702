"""The choice of a user's costs and constraints."""

from collections.abc import Sequence
from pathlib import Path

from ...common.errors import InputError
from ...scenarios.nominal.controller_settings import checked_term
from ...scenarios.scenario import Scenario
from ...signals import NamedTerm, TermFunction
from .portable import find_code

TermNaming = str | TermFunction | NamedTerm
"""file.py:function, module:function, or the function itself."""
Terms = tuple[NamedTerm, ...]


def choose_terms(
    scenario: Scenario, terms: Sequence[TermNaming] | None = None, *, allow_code: bool = False
) -> Terms:
    """Load the terms and try each on the whole journey, which refuses one that is not convex."""
    if chosen := load_terms(scenario, terms, allow_code=allow_code):
        from ..briefing import nominal_journey

        nominal_journey(scenario, terms=chosen).rough_problem()
    return chosen


def load_terms(
    scenario: Scenario, terms: Sequence[TermNaming] | None = None, *, allow_code: bool = False
) -> Terms:
    """The caller's `terms`, or else the scenario's, which are loaded only with `allow_code`."""
    if terms is None:
        terms = scenario.controller.terms
        if terms and not allow_code:
            raise refusal("controller.terms", scenario.controller.terms[0])
    elif isinstance(terms, str) or callable(terms):
        terms = [terms]
    return tuple(_loaded(term) if isinstance(term, str) else NamedTerm.of(term) for term in terms)


def with_terms(scenario: Scenario, terms: Terms) -> Scenario:
    """The scenario that says which were used."""
    settings = scenario.controller.model_copy(update={"terms": tuple(x.source for x in terms)})
    return scenario.model_copy(update={"controller": settings})


def refusal(key: str, source: str) -> InputError:
    return InputError(
        f"{key}: the scenario names {source!r}, and loading that runs its "
        "code. If you trust it, add --allow-code (in Python, allow_code=True)."
    )


def _loaded(source: str) -> NamedTerm:
    try:
        checked_term(source)
    except ValueError as error:
        raise InputError(str(error)) from None
    return NamedTerm(source, find_code(source, Path(), is_term=True))
