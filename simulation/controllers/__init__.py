"""The choice of controller. This is the only place where a name becomes code."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from ...common.errors import InputError
from ...scenarios.nominal.controller_settings import BUILT_IN, checked_kind
from ...scenarios.scenario import Scenario
from ...signals import Briefing, Controller
from .user_code import Guarded, import_class

Builder = Callable[[Briefing], Controller]
Naming = str | Builder
"""A built-in's name, module:Class, file.py:Class, or the class itself."""

# Imported when chosen, so that a driver that needs no solver does not wait for one.
_HOMES = {
    "mpc": ("mpc", "Mpc"),
    "open-loop": ("mpc", "OpenLoop"),
    "sequential": ("mpc", "Sequential"),
    "rule-based": ("baselines.rule_based", "RuleBased"),
    "ecms": ("baselines.ecms", "Ecms"),
    "flat-out": ("baselines.flat_out", "FlatOut"),
}


@dataclass(frozen=True, slots=True)
class Choice:
    kind: str
    """Its name in `controller.kind`."""
    build: Builder

    def recorded_in(self, scenario: Scenario) -> Scenario:
        settings = scenario.controller.model_copy(update={"kind": self.kind})
        return scenario.model_copy(update={"controller": settings})


def choose_controller(
    scenario: Scenario, controller: Naming | None = None, *, allow_code: bool = False
) -> Choice:
    """The caller's `controller`, or else the scenario's.

    A scenario is data, so a class that only the scenario names is loaded only with `allow_code`.
    """
    if controller is None:
        controller = scenario.controller.kind
        if controller not in BUILT_IN and not allow_code:
            raise InputError(
                f"controller.kind: the scenario names {controller!r}, and loading that runs its "
                "code. If you trust it, add --allow-code (in Python, allow_code=True)."
            )
    if not isinstance(controller, str):
        return guarded(_kind_of(controller), controller)
    try:
        kind = checked_kind(controller)
    except ValueError as error:
        raise InputError(str(error)) from None
    if kind not in BUILT_IN:
        return guarded(kind, import_class(kind))
    module, name = _HOMES[kind]
    return Choice(kind, getattr(import_module(f"hydrail.controller.{module}"), name))


def guarded(kind: str, build: Builder) -> Choice:
    return Choice(kind, lambda briefing: Guarded(kind, build, briefing))


def _kind_of(build: object) -> str:
    if not callable(build):
        raise InputError(
            f"The controller is an instance of {type(build).__name__}. Pass its class, or a name: "
            "each run builds its own controller from a Briefing."
        )
    named = build if hasattr(build, "__name__") else type(build)
    module, name = getattr(named, "__module__", ""), getattr(named, "__name__", "")
    return ":".join(re.sub(r"[^\w.]", "", str(part)) or "unnamed" for part in (module, name))
