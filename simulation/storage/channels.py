"""The unit and the meaning of each column of a trace, for formats that carry them."""

from typing import NamedTuple


class Channel(NamedTuple):
    unit: str
    comment: str


CHANNELS = {
    "position_m": Channel("m", "Position of the train's front along the route"),
    "speed_kmh": Channel("km/h", "Speed of the train"),
    "speed_limit_kmh": Channel("km/h", "Lowest speed limit under the train"),
    "height_m": Channel("m", "Height of the line"),
    "motor_force_kn": Channel("kN", "Motor force at the wheel, negative when regenerating"),
    "brake_force_kn": Channel("kN", "Friction brake force, positive"),
    "motor_kw": Channel("kW", "Demand of the motors at the DC link"),
    "auxiliary_kw": Channel("kW", "Demand of the auxiliaries at the DC link"),
    "cooling_kw": Channel("kW", "Demand of the battery's cooling at the DC link"),
    "fuel_cell_kw": Channel("kW", "Supply from the fuel cell at the DC link"),
    "battery_kw": Channel("kW", "Supply from the battery at the DC link, negative when charging"),
    "soc": Channel("-", "State of charge of the battery, from 0 to 1"),
    "battery_c": Channel("°C", "Temperature of the battery"),
    "ambient_c": Channel("°C", "Temperature of the air"),
    "hydrogen_kg": Channel("kg", "Hydrogen used so far"),
    "stack_c": Channel("°C", "Temperature of the fuel cell's stack"),
    "latency_ms": Channel(
        "ms", "Wall time from measurement out to command accepted; invalid if there was none"
    ),
    "jitter_ms": Channel("ms", "Wall time by which the measurement left late"),
}
