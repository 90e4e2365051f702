"""Every coefficient of the convex problem, scaled to order one. All solvers read these."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ....common.units import Floats
from ...state import State, Values
from ..grid import Horizon
from .affine import Ints
from .own_terms import OwnTerms
from .variables import Counts

SPEED_UNIT_MPS = 10.0
TIME_UNIT_S = 10.0
LENGTH_UNIT_M = SPEED_UNIT_MPS * TIME_UNIT_S


class MotionCoefficients(NamedTuple):
    """Speed limits, running resistance and force limits. Forces are work over a stage."""

    length: Floats
    dwell: Floats
    standing: Floats
    """1 for a dwell, 0 for a stage that moves."""
    free: Floats
    """0 for a node whose speed is fixed at its ceiling, 1 for the others."""
    ceiling: Floats
    inertia: Values
    fixed_work: Floats
    """Against gravity and the constant part of the resistance."""
    work_per_speed: Floats
    work_per_speed_squared: Floats
    traction_work: Floats
    regeneration_work: Floats
    brake_work: Floats
    brake_build: tuple[Floats, Floats] | None
    """For a slow brake, the k and w of: friction ≤ k × that of the stage before + w."""
    effort: tuple[tuple[Floats, float], ...]
    """Pairs of a work and a power. Traction is at most that work plus that power's energy."""
    change: tuple[Floats, Floats] | None
    """The least and the most that the speed squared may gain, if the train limits that."""


class DcLinkCoefficients(NamedTuple):
    """The loads on the DC link."""

    motor_power: float
    regeneration_weight: float
    """The driving power's limit over the regenerating power's."""
    motor_draw: float
    motor_recovery: float
    motor_loss: float
    auxiliary_power: Values
    cooling_draw: Values
    """Electricity per heat removed."""


class FuelCellCoefficients(NamedTuple):
    least_power: Values
    most_power: Values
    idle: float
    linear: float
    quadratic: float
    most_energy: float | None
    """What the hydrogen in the tank can give, or None if that is plenty."""


class StackCoefficients(NamedTuple):
    """The stack's heat balance with its radiator open. Temperatures are above its limit."""

    initial: float
    floor: float
    """Below this the thermostat starts to shut."""
    ceiling: Floats
    capacity: float
    radiator_at_limit: Values
    radiator_per_kelvin: Floats


class BatteryCoefficients(NamedTuple):
    initial: float
    least: float
    most: float
    power: Values
    loss: Values
    """Resistance over voltage squared."""
    final: float = 0.0
    """The least charge at the last node, short of which it is priced."""


class HeatCoefficients(NamedTuple):
    """The battery's heat balance. Temperatures are in kelvin above its limit."""

    initial: float
    ceiling: Floats
    capacity: float
    throughput: Values
    """Heat per energy through the terminals."""
    circuit: Values | None
    """Heat per squared power, if the circuit's loss is what heats the battery."""
    leakage_at_limit: Values
    """Power lost to the air by a battery at its limit."""
    leakage_per_kelvin: Floats
    """Further energy lost over the expected duration of each stage."""
    cooling_power: Values


class TimetableCoefficients(NamedTuple):
    """Bounds on the clock at the timed nodes; infinite where there is none."""

    nodes: Ints
    earliest: Floats
    latest: Floats
    least_speed_squared: Floats | None
    most_early: Floats
    most_grace: float


class Prices(NamedTuple):
    """What each unit is worth, in hydrogen energy."""

    moving: float
    early: float
    grace: float
    late: float
    slow: float
    shortfall: float
    surplus: float
    undercharge: float
    overheat: float
    stack_overheat: float


class Gentleness(NamedTuple):
    """The optional costs' weights, and the present values from which the first changes count."""

    wear: float
    ramp: float
    jerk: float
    fuel_cell_power: float
    acceleration: float


class Worth(NamedTuple):
    """A quadratic cost of one state, about the value that a longer plan has for it."""

    planned: float
    price: float
    leeway: float
    """How far from `planned` the cost can be trusted."""
    change: float
    """By how much the price has risen there."""


class TerminalCost(NamedTuple):
    """What the rest of the journey costs from the last node of a horizon that ends short."""

    duration: float
    """Of that rest."""
    time: Worth
    """From the start of the journey."""
    charge: Worth
    temperature: Worth
    stack: Worth | None
    speed_squared: Worth | None
    """None at a stop."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Problem:
    state: State
    horizon: Horizon
    energy_unit_j: float
    expected_duration: Floats
    """A guess at each stage's time, for the few terms that would otherwise not be convex."""
    motion: MotionCoefficients
    link: DcLinkCoefficients
    fuel_cell: FuelCellCoefficients
    battery: BatteryCoefficients
    heat: HeatCoefficients
    timetable: TimetableCoefficients
    prices: Prices
    gentleness: Gentleness
    stack: StackCoefficients | None
    """None if the stack's temperature is not planned, or cannot reach its limit."""
    terminal: TerminalCost | None = None
    own: OwnTerms = field(default_factory=OwnTerms)
    counts: Counts = field(init=False)

    def __post_init__(self) -> None:
        times, plans_stack = self.timetable, self.stack is not None
        has_least_speeds = times.least_speed_squared is not None
        own = self.own.variables
        counts = Counts(self.horizon.stages, len(times.nodes), plans_stack, has_least_speeds, own)
        object.__setattr__(self, "counts", counts)
