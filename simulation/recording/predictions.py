"""The re-plans' predictions, thinned so that their size has a bound."""

import numpy as np

from ...common.units import KILO, KMH
from ...controller.planner.plan import SolvedPlan
from ...controller.planner.problem.coefficients import TIME_UNIT_S
from ...controller.planner.sensitivities import binding_stages, shadow_prices
from ...scenarios.nominal.powertrain import Battery
from ..records.signals import PREDICTED, Prediction

MOST_NODES = 200_000
MOST_NODES_OF_ONE = 1_000
# All but time and position keep 16 bits of their mantissas, so that they compress.
_ROUNDING, _KEPT_BITS = np.uint32(0x80), np.uint32(0xFFFFFF00)
_SOCS = np.linspace(0, 1, 101)


class Predictions:
    """Whenever they reach the bound, every second one is dropped, from then on too."""

    def __init__(self, battery: Battery) -> None:
        self.kept: list[Prediction] = []
        self._battery = battery
        self._stored_j = np.array([battery.stored_j(soc) for soc in _SOCS.tolist()])
        self._offered, self._stride, self._nodes = 0, 1, 0

    def offer(self, plan: SolvedPlan) -> None:
        if self._offered % self._stride == 0:
            self.kept.append(self._prediction(plan))
            self._nodes += self.kept[-1].values.shape[1]
            while self._nodes > MOST_NODES:
                self.kept, self._stride = self.kept[::2], 2 * self._stride
                self._nodes = sum(each.values.shape[1] for each in self.kept)
        self._offered += 1

    def _prediction(self, plan: SolvedPlan) -> Prediction:
        x, problem = plan.x, plan.problem
        unit_j, horizon = problem.energy_unit_j, problem.horizon
        stored_j = self._battery.stored_j(problem.state.soc) + (x.charge - x.charge[0]) * unit_j
        per_kn = plan.force_n(np.ones(horizon.stages)) / KILO
        per_kw = unit_j / TIME_UNIT_S / KILO / x.duration
        values = np.empty((len(PREDICTED), horizon.stages + 1), np.float32)
        values[:5] = (
            plan.times_s,
            horizon.positions_m,
            plan.speeds_mps / KMH,
            np.interp(stored_j, self._stored_j, _SOCS),
            x.temperature + self._battery.max_c,
        )
        values[5:, :-1] = (
            per_kn * (x.traction - x.regeneration),
            per_kn * np.maximum(x.friction, 0),
            per_kw * x.fuel_cell,
            per_kw * (x.discharge - x.recharge),
            per_kw * problem.link.cooling_draw * x.cooling,
            *shadow_prices(plan),
        )
        values[5:, -1] = values[5:, -2]
        values = values[:, :MOST_NODES_OF_ONE].copy()
        bits = values[2:].view(np.uint32)
        bits[:] = (bits + _ROUNDING) & _KEPT_BITS
        binding = {
            name: np.append(stages, False)[:MOST_NODES_OF_ONE]
            for name, stages in binding_stages(plan).items()
        }
        return Prediction(values, binding)
