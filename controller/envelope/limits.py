"""What the controller's margins rest on that may change on the way."""

from typing import NamedTuple, Self

from ...scenarios.nominal.track import Restriction
from ...scenarios.nominal.train import Train
from ...signals import Briefing
from ..estimator import Estimate

_CALIBRATED = (0.0, 0.0)
# Assumed: the odometer meets a balise within this distance, and this far before each stop.
_BALISE_SPACING_M, _BALISE_BEFORE_STOP_M = 1000.0, 300.0
# A battery this far from its limits will take the energy of the next braking. Once it has come
# nearer, it must move away by a further share of this.
_ROOM_SOC, _ROOM_K, _HYSTERESIS = 0.08, 1.0, 0.1
# An estimate is followed once it has moved by this share, since each change redraws the curves.
_MASS_STEP, _GAIN_STEP, _RESPONSE_STEP = 0.015, 0.015, 0.15
# A restriction just beyond a stop still shapes the curves to the end of its platform.
_BEYOND_M = 20.0


class BrakeFit(NamedTuple):
    """The friction brake's force over its command, and its delay and lag over the data sheet's."""

    gain: float = 1.0
    response_factor: float = 1.0


class Limits(NamedTuple):
    restrictions: tuple[Restriction, ...]
    mass_kg: float
    adhesion: float
    brake: BrakeFit
    untried_to_m: float
    """The brake's force is not expected to have been measured before this position."""
    battery_has_room: bool
    """Whether, until then, the motors can be expected to make up for a weak brake."""
    uncalibrated_m: tuple[float, float]
    """The odometer's last fix, and where it is expected to learn its scale."""

    @classmethod
    def at_start(cls, briefing: Briefing, position_m: float, has_room: bool = False) -> Self:
        """For the nominal train, with nothing measured yet."""
        train = briefing.train
        ahead_m = (stop.position_m for stop in briefing.stops if stop.position_m > position_m)
        stop_m = next(ahead_m, briefing.route.length_m)
        uncalibrated_m = position_m, _next_balise_m(position_m, stop_m)
        return cls((), train.mass_kg, train.adhesion, BrakeFit(), stop_m, has_room, uncalibrated_m)

    def following(self, now: Estimate, briefing: Briefing, measured: BrakeFit | None) -> "Limits":
        """With the latest news and estimates. `measured` is the brake's fit, if it has one."""
        reading, train, stops = now.reading, briefing.train, briefing.stops
        stop_m = stops[min(reading.next_stop + reading.doors_open, len(stops) - 1)].position_m
        uncalibrated_m = self.uncalibrated_m
        if now.calibrated:
            uncalibrated_m = _CALIBRATED
        elif reading.balise_m != uncalibrated_m[0] or now.position_m > uncalibrated_m[1]:
            uncalibrated_m = reading.balise_m, _next_balise_m(now.position_m, stop_m)
        fit, strictness = measured or self.brake, 1 + _HYSTERESIS * (not self.battery_has_room)
        return Limits(
            restrictions=reading.restrictions,
            mass_kg=_stepped(max(now.mass_kg, train.mass_kg), self.mass_kg, _MASS_STEP),
            adhesion=min(reading.reported_adhesion, train.adhesion),
            brake=BrakeFit(
                _stepped(fit.gain, self.brake.gain, _GAIN_STEP),
                _stepped(fit.response_factor, self.brake.response_factor, _RESPONSE_STEP),
            ),
            untried_to_m=0.0 if measured else stop_m,
            battery_has_room=not measured and has_room(train, now.soc, now.battery_c, strictness),
            uncalibrated_m=uncalibrated_m,
        )

    def between(self, from_m: float, to_m: float, train: Train) -> Self:
        """Less whatever has no bearing on one leg, so that the leg's curves can be kept."""
        near = (
            x
            for x in self.restrictions
            if x.from_m < to_m + _BEYOND_M and x.to_m + train.length_m > from_m
        )
        untried = to_m <= self.untried_to_m
        return self._replace(
            restrictions=tuple(near),
            untried_to_m=to_m * untried,
            battery_has_room=self.battery_has_room and untried,
            uncalibrated_m=self.uncalibrated_m if from_m < self.uncalibrated_m[1] else _CALIBRATED,
        )


def has_room(train: Train, soc: float, battery_c: float, strictness: float = 1.0) -> bool:
    battery = train.battery
    cool = battery_c < battery.max_c - strictness * _ROOM_K
    return cool and soc < battery.soc_max - strictness * _ROOM_SOC


def _next_balise_m(position_m: float, stop_m: float) -> float:
    before_m = stop_m - _BALISE_BEFORE_STOP_M
    return min(position_m + _BALISE_SPACING_M, before_m if before_m > position_m else stop_m)


def _stepped(value: float, before: float, step: float) -> float:
    return value if abs(value - before) > step * before else before
