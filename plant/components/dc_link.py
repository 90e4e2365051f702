"""The DC link, where the battery closes the balance of power."""

from .battery import TrueBattery
from .cooling import TrueCooling
from .fuel_cell import TrueFuelCell
from .motor import TrueMotor
from .protection import InterventionLog

# A controller that asks for exactly the battery's limit must not be blamed for rounding.
_ROUNDING_W = 1e-3


class DcLink:
    """Balances supply and load, and cuts one of them when the battery cannot."""

    __slots__ = (
        "_battery",
        "_cooling",
        "_fuel_cell",
        "_full_auxiliary_w",
        "_log",
        "_motor",
        "auxiliary_j",
        "auxiliary_w",
        "cooling_j",
    )

    def __init__(
        self,
        motor: TrueMotor,
        cooling: TrueCooling,
        fuel_cell: TrueFuelCell,
        battery: TrueBattery,
        auxiliary_w: float,
        log: InterventionLog,
    ) -> None:
        self._motor = motor
        self._cooling = cooling
        self._fuel_cell = fuel_cell
        self._battery = battery
        self._log = log
        self._full_auxiliary_w = self.auxiliary_w = auxiliary_w
        self.auxiliary_j = self.cooling_j = 0.0

    def balance(self, step_s: float) -> None:
        """Set the battery's power for the coming step."""
        self.auxiliary_w = self._full_auxiliary_w
        wanted_w = self._unmet_w()
        if -self._battery.free_w < wanted_w < self._battery.free_w:
            self._battery.power_w = wanted_w
            return
        limit_w, cause = self._battery.limit(wanted_w > 0.0)
        excess_w = abs(wanted_w) - limit_w
        if excess_w > 0.0:
            if wanted_w > 0.0:
                self._shed_load(excess_w)
            else:
                self._cut_supply(excess_w, step_s)
            if excess_w > _ROUNDING_W:
                self._log.note(cause)
            wanted_w = self._unmet_w()
        self._battery.power_w = wanted_w

    def advance(self, step_s: float) -> None:
        self.auxiliary_j += self.auxiliary_w * step_s
        self.cooling_j += self._cooling.power_w * step_s

    def _unmet_w(self) -> float:
        load_w = self._motor.power_w + self.auxiliary_w + self._cooling.power_w
        return load_w - self._fuel_cell.power_w

    def _shed_load(self, shortage_w: float) -> None:
        """Traction goes first, then cooling, then the auxiliaries."""
        motor, cooling = self._motor, self._cooling
        # By force, because a standing motor draws no power but must not start the train for free.
        if motor.force_n > 0.0:
            shed_w = min(shortage_w, motor.power_w)
            motor.cut_to(motor.power_w - shed_w)
            shortage_w -= shed_w
        if shortage_w > 0.0:
            shed_w = min(shortage_w, cooling.power_w)
            cooling.cut_to(cooling.power_w - shed_w)
            self.auxiliary_w = max(self.auxiliary_w - (shortage_w - shed_w), 0.0)

    def _cut_supply(self, surplus_w: float, step_s: float) -> None:
        """Regeneration goes first, then the fuel cell."""
        motor, fuel_cell = self._motor, self._fuel_cell
        if motor.power_w < 0.0:
            cut_w = min(surplus_w, -motor.power_w)
            motor.cut_to(motor.power_w + cut_w)
            surplus_w -= cut_w
        if surplus_w > 0.0:
            fuel_cell.cut_to(max(fuel_cell.power_w - surplus_w, 0.0), step_s)
