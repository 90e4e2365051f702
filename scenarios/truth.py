"""The true train of a scenario."""

from .scenario import Scenario
from .train import Train


def true_train(scenario: Scenario) -> Train:
    """The train with the factors of `[plant]` applied.

    Two things have no place in a `Train`, and are left out: `plant.battery_heat_factor`, and the
    passengers, for whom see `Scenario.true_mass_kg`.
    """
    train, truth = scenario.train, scenario.plant
    battery = train.battery.model_copy(
        update={
            "capacity_kwh": train.battery.capacity_kwh * truth.battery_capacity_factor,
            "resistance_ohm": train.battery.resistance_ohm * truth.battery_resistance_factor,
        }
    )
    tunnel_drag = train.tunnel_drag
    if tunnel_drag:
        extras = tuple(extra * truth.drag_factor for extra in tunnel_drag.extra_ns2_per_m2)
        tunnel_drag = tunnel_drag.model_copy(update={"extra_ns2_per_m2": extras})
    return train.model_copy(
        update={
            "tunnel_drag": tunnel_drag,
            "mass_kg": train.mass_kg * truth.mass_factor,
            "davis_a_n": train.davis_a_n * truth.drag_factor,
            "davis_b_ns_per_m": train.davis_b_ns_per_m * truth.drag_factor,
            "davis_c_ns2_per_m2": train.davis_c_ns2_per_m2 * truth.drag_factor,
            "auxiliary_kw": train.auxiliary_kw * truth.auxiliary_factor,
            "battery": battery,
        }
    )
