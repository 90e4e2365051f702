"""Fits the motors' force to the power that there is, and splits it between the two sources."""

from math import inf

from ...common.scalars import clip
from ...common.units import GRAVITY_MPS2, KILO
from ...scenarios.nominal.train import Train
from ...signals import CYCLE_S, Command
from ..demand import Demand
from ..envelope.margins import NOTICING_S, TOO_HOT_K, motor_response_s
from ..estimator import Estimate
from ..layers import SetBy
from .battery_limits import BatteryLimits

ALL_OUT_N = -inf
"""As a force of the motors: all the braking that they have."""

# A battery that cannot give this share of the fuel cell's power has the fuel cell run that far
# ahead of the load. Otherwise the load, which is cut to the supply, could never rise.
_LEAD_SHARE = 0.02
# Regeneration is lost if less than a share of it comes, and back once another share does.
# A command below a share of the motors' force is too small to tell.
_LOST_SHARE, _BACK_SHARE, _TELLING_SHARE = 0.25, 0.6, 0.1
_RESPONSES_TO_ARRIVE = 3.0
# A held command allows the battery this share of its power. The motors' power may drift by these
# shares of their rating, the less if the fuel cell is to follow it.
_HELD_BATTERY_SHARE, _HELD_DRIFT_SHARE, _FOLLOWED_DRIFT_SHARE = 0.9, 0.1, 0.04


class Allocation:
    def __init__(self, train: Train) -> None:
        self._motor, self._room = train.motor, BatteryLimits(train)
        fuel_cell = train.fuel_cell
        self._least_w, self._most_w = fuel_cell.min_kw * KILO, fuel_cell.max_kw * KILO
        self._ramp_w_per_s, self._fuel_cell_s = fuel_cell.ramp_kw_per_s * KILO, fuel_cell.delay_s
        self._response_s = motor_response_s(train)
        self._motor_s = self._response_s + CYCLE_S
        self._adhesion, self._driven_mps2 = train.adhesion, train.driven_share * GRAVITY_MPS2
        self._telling_n = _TELLING_SHARE * train.motor.most_regeneration_n
        self._cooling_w, self._too_hot_c = (
            train.cooling.max_kw * KILO,
            train.battery.max_c + TOO_HOT_K,
        )
        self._last = Command()
        self._patience_s = self._motor_s
        self.regeneration_lost = False
        """The motors have been asked to brake and did not. They go on being asked."""
        self.motor_is_cut = False
        """Whether the last command's force was cut to the power that there is."""
        self.fuel_cell_set_by: SetBy | None = None
        """What overruled the demand on the fuel cell, if anything."""
        self._follows_load = False

    def regeneration_n(
        self, now: Estimate, speed_mps: float, ahead_s: float = 0.0, mean: bool = False
    ) -> float:
        """The braking that the motors can be counted on for, at some speed a while from now.

        With `mean`, it is the braking on average until then.
        """
        if self.regeneration_lost or speed_mps <= 0:
            return 0.0
        motor, fuel_cell_w = self._motor, now.reading.fuel_cell_w
        dry_n = self._adhesion * self._driven_mps2 * now.mass_kg
        force_n = min(motor.regeneration_limit_n(speed_mps), self._grip_n(now), dry_n)
        # The fuel cell makes way, as fast as it can.
        fall_w = self._ramp_w_per_s * max(ahead_s - self._fuel_cell_s, 0.0) / (2 if mean else 1)
        fuel_cell_w = max(fuel_cell_w - fall_w, min(self._least_w, fuel_cell_w))
        room_w = max(self._room.recharge_w(now, ahead_s) + now.base_load_w - fuel_cell_w, 0.0)
        if force_n * speed_mps > room_w:
            given_w = -motor.electrical_w(-force_n, speed_mps, now.motor_loss_factor)
            force_n *= min(room_w / given_w, 1.0)
        return force_n

    def motor_impulse_ns(self, now: Estimate) -> float:
        """What the motors will still give if they are asked for nothing now."""
        motor, reading = self._motor, now.reading
        asked_n = max(self._last.motor_force_n, -motor.regeneration_limit_n(now.speed_mps))
        if self.regeneration_lost:
            asked_n = max(asked_n, 0.0)
        return (
            motor.lag_s * reading.motor_force_n
            + (motor.delay_s + reading.command_delay_s) * asked_n
        )

    def watch(self, now: Estimate) -> None:
        """Compare the motors' braking with what was asked of them."""
        asked_n = min(-self._last.motor_force_n, self._motor.regeneration_limit_n(now.speed_mps))
        if asked_n <= self._telling_n:
            self._patience_s = _RESPONSES_TO_ARRIVE * (self._motor_s + now.reading.command_delay_s)
        elif (share := -now.reading.motor_force_n / asked_n) > _BACK_SHARE:
            self._patience_s, self.regeneration_lost = NOTICING_S - CYCLE_S / 2, False
        elif share < _LOST_SHARE:
            self._patience_s -= CYCLE_S
            self.regeneration_lost |= self._patience_s < 0

    def command(self, motor_n: float, brake_n: float, demand: Demand, now: Estimate) -> Command:
        motor, speed_mps, reading = self._motor, now.speed_mps, now.reading
        discharge_w, recharge_w = self._room.discharge_w(now), self._room.recharge_w(now)
        braking_w = self._room.braking_w(now, recharge_w)
        # No limit of a strategy's may leave the auxiliaries without power.
        limit_w = max(demand.fuel_cell_limit_w, now.base_load_w - discharge_w)
        discharge_w = min(discharge_w, demand.most_discharge_w)
        recharge_w = min(recharge_w, demand.most_recharge_w)
        self.motor_is_cut = False
        # A surplus that the battery cannot take would be cut from regeneration.
        lead_w = max(_LEAD_SHARE * self._most_w - discharge_w, 0.0) if motor_n >= 0 else 0.0
        if motor_n > 0:
            motor_n = min(motor_n, motor.traction_limit_n(speed_mps), self._grip_n(now))
            wanted_w = motor.electrical_w(motor_n, speed_mps, now.motor_loss_factor)
            # By the time that the force responds, the train is faster and takes more power.
            gain_mps = max(now.acceleration_mps2, 0.0) * (self._motor_s + reading.command_delay_s)
            soon_w = wanted_w * (1 + gain_mps / max(speed_mps, 1.0))
            supply_w = reading.fuel_cell_w
            if lead_w:
                ramped_w = supply_w + self._ramp_w_per_s * self._motor_s / 2
                supply_w = max(
                    supply_w, min(ramped_w, self._last.fuel_cell_w, reading.fuel_cell_available_w)
                )
            available_w = max(discharge_w + supply_w - now.base_load_w, 0.0)
            if soon_w > available_w:
                motor_n *= available_w / soon_w
                self.motor_is_cut = True
        else:
            wanted_w = soon_w = 0.0
            if motor_n:
                # By the time that the force responds, the train is slower and may have more.
                soon_mps = max(speed_mps + min(now.acceleration_mps2, 0.0) * self._response_s, 0.0)
                # A warning comes ahead of slippery rails, so all-out braking takes no heed of it.
                grip_n = self._grip_n(now) if motor_n > ALL_OUT_N else inf
                motor_n = max(motor_n, -motor.unfaded_regeneration_n(soon_mps), -grip_n)
                wanted_w = soon_w = motor.electrical_w(motor_n, soon_mps, now.motor_loss_factor)
                room_w = max(braking_w + now.base_load_w - reading.fuel_cell_w, 0.0)
                if -wanted_w > room_w:
                    motor_n *= room_w / -wanted_w
                    self.motor_is_cut = True

        load_w = wanted_w + now.base_load_w
        asked_w = clip(load_w, demand.least_fuel_cell_w, demand.most_fuel_cell_w)
        fuel_cell_w = max(
            min(asked_w, load_w + recharge_w), soon_w + now.base_load_w - discharge_w + lead_w
        )
        self._follows_load = asked_w == load_w
        self.fuel_cell_set_by = None if fuel_cell_w == asked_w else SetBy.POWER_LIMIT
        if fuel_cell_w >= limit_w:
            fuel_cell_w, self.fuel_cell_set_by = limit_w, SetBy.OWN_CONSTRAINT
        cooling_w = self._cooling_w if now.battery_c > self._too_hot_c else demand.heat_removal_w
        self._last = Command(motor_n, brake_n, clip(fuel_cell_w, 0.0, self._most_w), cooling_w)
        return self._last

    def leeways_w(self, now: Estimate, hold_s: float) -> tuple[float, float] | None:
        """While the last command is held: the drift of the motors' power, and the battery's power.

        None if the battery is near a limit of charge or temperature.
        """
        if not self._room.stays_clear(now, hold_s):
            return None
        share = _FOLLOWED_DRIFT_SHARE if self._follows_load else _HELD_DRIFT_SHARE
        return share * self._motor.power_kw * KILO, _HELD_BATTERY_SHARE * self._room.most_w

    def _grip_n(self, now: Estimate) -> float:
        return now.reading.reported_adhesion * self._driven_mps2 * now.mass_kg
