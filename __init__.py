"""Simulate a hydrogen fuel-cell hybrid train under model-predictive control.

scenario = hydrail.load("tees-valley-hot")
run = hydrail.simulate(scenario)
print(run)
run.plot()
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from ._moves import MovedModules
from ._version import __version__

sys.meta_path.insert(0, MovedModules())

__all__ = [
    "Briefing",
    "Command",
    "Comparison",
    "Controller",
    "Demand",
    "Estimate",
    "HydrailError",
    "ImpossibleTimetableError",
    "InputError",
    "Measurement",
    "Mpc",
    "Plan",
    "Run",
    "Scenario",
    "Simulation",
    "SolverError",
    "Strategy",
    "Sweep",
    "TermError",
    "Track",
    "Trajectory",
    "Tuning",
    "__version__",
    "compare",
    "load",
    "open_run",
    "plan",
    "simulate",
    "sweep",
    "tune",
]

if TYPE_CHECKING:
    from ._api import Comparison, Plan, Run, compare, open_run, plan, simulate
    from ._simulation import Simulation
    from .common.errors import (
        HydrailError,
        ImpossibleTimetableError,
        InputError,
        SolverError,
        TermError,
    )
    from .controller.demand import Demand
    from .controller.estimator import Estimate
    from .controller.mpc import Mpc
    from .controller.planner.terms.trajectory import Trajectory
    from .controller.strategy import Strategy
    from .scenarios.loading import load
    from .scenarios.nominal.track import Track
    from .scenarios.scenario import Scenario
    from .signals import Briefing, Command, Controller, Measurement
    from .tuning.api import Sweep, Tuning, sweep, tune
else:
    # Each name is imported on first use, so that `hydrail --help` does not wait for the solvers.
    _HOMES = (
        ".common.errors",
        ".scenarios.loading",
        ".scenarios.nominal.track",
        ".signals",
        "._api",
        ".controller.strategy",
        ".controller.mpc",
        ".controller.planner.terms.trajectory",
        "._simulation",
        ".tuning.api",
    )

    def __getattr__(name: str) -> object:
        if name in __all__:
            for home in _HOMES:
                if hasattr(module := import_module(home, __name__), name):
                    return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
