"""The grid and the policy of a plan that keeps the controller's own margins."""

from collections.abc import Sequence

from ...scenarios.nominal.track import Restriction, Track
from ...signals import Briefing
from ..envelope.limits import Limits, has_room
from ..envelope.margins import BATTERY_POWER_SHARE, REGENERATION_SHARE, Margins
from ..state import State
from .grid import Grid
from .grid.along_curves import CurveLayout
from .problem.policy import Policy

_FINE_M, _ROUGH_M = 70.0, 350.0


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


def grid_with_margins(
    briefing: Briefing,
    start: State,
    restrictions: Sequence[Restriction] = (),
    gates: Sequence[tuple[float, float]] = (),
    *,
    rough: bool = False,
) -> Grid:
    """The whole journey from `start`, under the speeds that the controller permits itself."""
    roomy = has_room(briefing.train, start.soc, start.battery_c)
    limits = Limits.at_start(briefing, start.position_m, roomy)
    limits = limits._replace(restrictions=tuple(restrictions))
    margins = Margins(briefing, Track(briefing.route, briefing.train), limits)
    layout = CurveLayout(margins, _ROUGH_M if rough else _FINE_M)
    return Grid(
        margins.track, briefing.train, briefing.stops, layout, briefing.passing_points, gates
    )
