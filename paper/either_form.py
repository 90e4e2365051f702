"""The choice between the energy formulation and the paper's, for a whole journey."""

from ..common.errors import InputError
from ..scenarios.scenario import Scenario
from ..simulation.controllers.terms import Terms
from ..simulation.offline_plan import plan_offline
from ..simulation.records.run import Formulation, PlanRecord


def plan_journey(
    scenario: Scenario,
    formulation: Formulation = "energy",
    *,
    with_margins: bool = False,
    terms: Terms = (),
) -> PlanRecord:
    """The least hydrogen for the nominal train, in either formulation."""
    if formulation not in ("energy", "paper"):
        raise InputError(f'There is no formulation {formulation!r}. Use "energy" or "paper".')
    if formulation == "paper":
        if with_margins:
            raise InputError(
                "The paper's formulation has no margins. Leave out --with-margins (in Python, "
                'with_margins), or use the formulation "energy".'
            )
        if terms:
            raise InputError(
                "The paper's formulation takes no terms of your own. Leave out controller.terms, "
                'or use the formulation "energy".'
            )
        from .formulation.offline_plan import plan_as_printed  # CVXPY takes a second to import

        return plan_as_printed(scenario)
    return plan_offline(scenario, with_margins=with_margins, terms=terms)
