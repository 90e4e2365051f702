"""The check that the true train exists, and can keep its limits and stops from where it starts."""

from ...common.units import GRAVITY_MPS2, KILO, KMH
from ..keys.key_errors import KeyFaultError
from ..nominal.track import Track
from ..nominal.train import Train
from ..scenario import Scenario
from ..true_train import true_train

_POSITION, _SPEED = ("initial", "position_m"), ("initial", "speed_kmh")
_STEP_S = 0.1


def check_start(scenario: Scenario, track: Track) -> None:
    position_m, speed_kmh = scenario.initial.position_m, scenario.initial.speed_kmh
    train, length_m = true_train(scenario), scenario.route.length_m
    if position_m >= length_m:
        problem = f"{position_m:.10g} m leaves no journey; use less than {length_m:.10g}"
        raise KeyFaultError(_POSITION, problem, ("route",))
    if not speed_kmh:
        return
    limit_mps = track.limit_mps(position_m)
    if speed_kmh * KMH > limit_mps:
        problem = f"{speed_kmh:g} km/h is above the limit at {position_m:.10g} m"
        raise KeyFaultError(_SPEED, f"{problem}; use at most {limit_mps / KMH:g}", _POSITION)
    if obstacle := _first_overrun(scenario, train, track):
        raise KeyFaultError(
            _SPEED,
            f"from {speed_kmh:g} km/h at {position_m:.10g} m the full brake cannot meet "
            f"{obstacle}; start slower, or further back",
            _POSITION,
        )


def _first_overrun(scenario: Scenario, train: Train, track: Track) -> str | None:
    """Brake the true train to a stand, and name the first stop or limit that it overruns."""
    stop = scenario.stops[scenario.first_stop]
    weight_n = scenario.initial_mass_kg * GRAVITY_MPS2
    inertia_kg = train.inertia_kg + scenario.initial_mass_kg - train.mass_kg
    brake_n = min(train.brake_force_kn * KILO, train.adhesion * weight_n)
    speed_mps = scenario.initial.speed_kmh * KMH
    position_m = scenario.initial.position_m + speed_mps * (train.brake_delay_s + train.brake_lag_s)
    while speed_mps > 0:
        if position_m > stop.position_m:
            return f"the stop at {stop.name!r} ({stop.position_m:.10g} m)"
        if speed_mps > (limit_mps := track.limit_mps(position_m)):
            return f"the limit of {limit_mps / KMH:g} km/h at {position_m:.0f} m"
        force_n = brake_n + train.resistance_n(speed_mps) + weight_n * track.gradient(position_m)
        change_mps = force_n / inertia_kg * _STEP_S
        # The floor ends the walk for a train that would creep on for ever.
        position_m += max(speed_mps - change_mps / 2, 0.1) * _STEP_S
        speed_mps -= change_mps
    return None
