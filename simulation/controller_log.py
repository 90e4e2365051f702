"""What a controller has to say of its own work."""

from dataclasses import dataclass

from ..controller.base import Onboard
from ..controller.log import Notice, Replan
from ..scenarios.scenario import Scenario
from ..signals import Controller
from .controllers.user_code import Guarded
from .offline_plan import tabulate
from .records.run import Table


@dataclass(frozen=True, slots=True, kw_only=True)
class ControllerLog:
    replans: tuple[Replan, ...] = ()
    notices: tuple[Notice, ...] = ()
    first_plan: Table | None = None
    cause_of_delay: str | None = None


def account_of(controller: Controller, scenario: Scenario) -> ControllerLog:
    """Only the built-in controllers keep one."""
    driver = controller.inner if isinstance(controller, Guarded) else controller
    if not isinstance(driver, Onboard):
        return ControllerLog()
    return ControllerLog(
        replans=tuple(driver.replans),
        notices=tuple(driver.log.notices),
        first_plan=tabulate(driver.first_plan, scenario) if driver.first_plan else None,
        cause_of_delay=driver.cause_of_delay,
    )
