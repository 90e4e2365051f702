"""The train's tables, read by straight lines between their points and flat beyond their ends."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from .base import Efficiency, Fraction, NonNegative, Positive, Section


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """`numpy.interp` for one number, without the cost of making arrays."""
    i = bisect_right(xs, x)
    if i == 0:
        return ys[0]
    if i == len(xs):
        return ys[-1]
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])


def require_rising(name: str, values: Sequence[float]) -> None:
    for before, after in pairwise(values):
        if after <= before:
            raise ValueError(f"{name} must rise, but {after:g} follows {before:g}; sort it")


class EfficiencyCurve(Section):
    """Efficiency by output power."""

    load: tuple[Fraction, ...] = Field(min_length=2)
    """Output as a share of the greatest power, rising."""
    efficiency: tuple[Efficiency, ...]
    """One value for each load."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("load", self.load)
        if len(self.efficiency) != len(self.load):
            raise ValueError(f"give {len(self.load)} efficiencies, one for each load")
        return self

    def at(self, load: float) -> float:
        return interpolate(load, self.load, self.efficiency)

    def of_motor(self, force_share: float, speed_kmh: float, load: float) -> float:
        return interpolate(load, self.load, self.efficiency)


class EfficiencyMap(Section):
    """Efficiency by force and speed, the same for driving and regenerating."""

    force_share: tuple[Fraction, ...] = Field(min_length=2)
    """Force as a share of the greatest force, rising."""
    speed_kmh: tuple[NonNegative, ...] = Field(min_length=2)
    """Speeds, rising."""
    efficiency: tuple[tuple[Efficiency, ...], ...]
    """A row for each force, with a value for each speed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("force_share", self.force_share)
        require_rising("speed_kmh", self.speed_kmh)
        rows, columns = len(self.force_share), len(self.speed_kmh)
        if [len(row) for row in self.efficiency] != [columns] * rows:
            raise ValueError(f"give {rows} rows (forces) of {columns} efficiencies (speeds)")
        return self

    def at(self, force_share: float, speed_kmh: float) -> float:
        return self.of_motor(force_share, speed_kmh, 0.0)

    def of_motor(self, force_share: float, speed_kmh: float, load: float) -> float:
        shares, speeds = self.force_share, self.speed_kmh
        i = bisect_right(shares, force_share, 1, len(shares) - 1)
        j = bisect_right(speeds, speed_kmh, 1, len(speeds) - 1)
        up = (force_share - shares[i - 1]) / (shares[i] - shares[i - 1])
        along = (speed_kmh - speeds[j - 1]) / (speeds[j] - speeds[j - 1])
        # Every cycle reads the map a few times, and calls of `min` and `max` are slow.
        up = 0.0 if up < 0.0 else 1.0 if up > 1.0 else up
        along = 0.0 if along < 0.0 else 1.0 if along > 1.0 else along
        lower, upper = self.efficiency[i - 1], self.efficiency[i]
        below = lower[j - 1] + along * (lower[j] - lower[j - 1])
        above = upper[j - 1] + along * (upper[j] - upper[j - 1])
        return below + up * (above - below)


class ForceCurve(Section):
    """Force at the wheel by speed."""

    speed_kmh: tuple[NonNegative, ...] = Field(min_length=2)
    """Speeds, rising."""
    force_kn: tuple[NonNegative, ...]
    """One value for each speed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("speed_kmh", self.speed_kmh)
        if len(self.force_kn) != len(self.speed_kmh):
            raise ValueError(f"give {len(self.speed_kmh)} forces, one for each speed")
        return self

    def at(self, speed_kmh: float) -> float:
        return interpolate(speed_kmh, self.speed_kmh, self.force_kn)


class TunnelDrag(Section):
    """What a tunnel adds to the resistance per speed squared."""

    cross_section_m2: tuple[Positive, ...] = Field(min_length=1)
    """Cross sections, rising."""
    extra_ns2_per_m2: tuple[NonNegative, ...]
    """One value for each cross section."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("cross_section_m2", self.cross_section_m2)
        if len(self.extra_ns2_per_m2) != len(self.cross_section_m2):
            raise ValueError(f"give {len(self.cross_section_m2)} values, one for each section")
        return self

    def at(self, cross_section_m2: float) -> float:
        return interpolate(cross_section_m2, self.cross_section_m2, self.extra_ns2_per_m2)
