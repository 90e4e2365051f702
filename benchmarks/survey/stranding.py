"""Whether physics would have let a train finish that did not."""

from contextlib import suppress

from ...common.errors import HydrailError
from ...common.units import GRAVITY_MPS2
from ...scenarios.actual.events import LowAdhesion, fuel_cell_share, in_force
from ...scenarios.nominal.track import Track
from ...scenarios.true_train import true_train
from ...simulation.comparison.hindsight import plan_in_hindsight
from ...simulation.records.run import RunRecord

# The multiples of the timetable's time in which the journey is tried.
_SLOWER = (1.5, 1.25, 1.0, 2.0, 3.0)
_FOR_GOOD_S = 1e9


def could_have_finished(run: RunRecord) -> bool:
    """False only if the train lacks the grip where it stands, or the energy for the journey."""
    return _can_start(run) and _has_the_energy(run)


def _can_start(run: RunRecord) -> bool:
    scenario, train = run.scenario, true_train(run.scenario)
    position_m = float(run.trace["position_m"][-1])
    slippery = in_force(scenario.events, LowAdhesion, _FOR_GOOD_S)
    adhesion = min([train.adhesion, *(event.adhesion for event in slippery)])
    weight_n = scenario.true_mass_kg(len(run.calls)) * GRAVITY_MPS2
    pull_n = min(train.motor.traction_limit_n(0.0), adhesion * train.driven_share * weight_n)
    gradient = Track(scenario.route, train).equivalent_gradient(position_m)
    return pull_n > train.davis_a_n + weight_n * gradient


def _has_the_energy(run: RunRecord) -> bool:
    """Whether a plan in hindsight gets there at any pace, if it may empty the battery."""
    scenario = run.scenario
    if not fuel_cell_share(scenario.events, _FOR_GOOD_S):
        # Nobody could have known to charge the battery before the fuel cell failed.
        initial = scenario.initial.model_copy(update={"hydrogen_kg": run.summary.hydrogen_kg})
        scenario = scenario.model_copy(update={"initial": initial})
    due_s = scenario.stops[-1].arrival_s or 0.0
    for slower in _SLOWER:
        with suppress(HydrailError):
            plan_in_hindsight(scenario, slower * due_s, final_soc=scenario.train.battery.soc_min)
            return True
    return False
