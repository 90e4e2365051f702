"""The margins and the policy of a plan that keeps the controller's own margins."""

from collections.abc import Sequence

from ...scenarios.nominal.track import Restriction, Track
from ...signals import Briefing
from ..envelope.limits import Limits, has_room
from ..envelope.margins import BATTERY_POWER_SHARE, REGENERATION_SHARE, Margins
from ..state import State
from .problem.policy import Policy


def policy_with_margins(briefing: Briefing) -> Policy:
    settings = briefing.settings
    return Policy(
        temperature_margin_k=settings.temperature_margin_k,
        soc_margin=settings.soc_margin,
        battery_power_share=BATTERY_POWER_SHARE,
        regeneration_share=REGENERATION_SHARE,
        heeds_response=True,
        rests_hot_battery=True,
        stack_margin_k=settings.stack_margin_k if settings.plan_stack_temperature else None,
    )


def margins_at_start(
    briefing: Briefing, start: State, restrictions: Sequence[Restriction] = ()
) -> Margins:
    """Those that the controller would keep over the whole journey from `start`."""
    roomy = has_room(briefing.train, start.soc, start.battery_c)
    limits = Limits.at_start(briefing, start.position_m, roomy)
    limits = limits._replace(restrictions=tuple(restrictions))
    return Margins(briefing, Track(briefing.route, briefing.train), limits)
