"""What each panel of the view shows. A line whose column a run lacks is left out."""

from typing import Literal, NamedTuple

from ..parts.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY

Role = Literal["true", "measured", "estimated", "commanded", "limit", "predicted"]


class ViewLine(NamedTuple):
    label: str
    column: str
    colour: str
    role: Role = "true"


class Panel(NamedTuple):
    title: str
    lines: list[ViewLine]
    height: float = 1.0
    with_zero: bool = False


def _each_view(label: str, column: str, colour: str) -> list[ViewLine]:
    """A quantity as it is, and as the controller measured, estimated and commanded it."""
    roles: list[Role] = ["measured", "estimated", "commanded"]
    others = (ViewLine(f"{label}, {role}", f"{role}_{column}", colour, role) for role in roles)
    return [ViewLine(label, column, colour), *others]


def _foreseen(label: str, column: str, colour: str) -> list[ViewLine]:
    return [
        ViewLine(label, column, colour),
        ViewLine(f"{label}, predicted", column, colour, "predicted"),
    ]


_LIMIT = ViewLine("Limit", "speed_limit_kmh", RED, "limit")

SIGNAL_PANELS = [
    Panel("Speed (km/h)", [*_each_view("Speed", "speed_kmh", BLUE), _LIMIT], 1.3),
    Panel(
        "Force (kN)",
        [
            *_each_view("Motors", "motor_force_kn", BLUE),
            *_each_view("Brake", "brake_force_kn", RED),
            ViewLine("Demand", "demanded_force_kn", INK, "commanded"),
            ViewLine("Resistance, estimated", "estimated_resistance_kn", GREY, "estimated"),
        ],
        1.5,
    ),
    Panel(
        "Supply (kW)",
        [
            *_each_view("Fuel cell", "fuel_cell_kw", GREEN),
            *_each_view("Battery", "battery_kw", ORANGE),
        ],
        1.3,
    ),
    Panel(
        "Load (kW)",
        [
            *_each_view("Motors", "motor_kw", BLUE),
            *_each_view("Auxiliaries", "auxiliary_kw", GREY),
            ViewLine("Base load, estimated", "estimated_base_load_kw", INK, "estimated"),
        ],
    ),
    Panel("State of charge", _each_view("Charge", "soc", ORANGE)),
    Panel(
        "Temperature (°C)",
        [*_each_view("Battery", "battery_c", PURPLE), *_each_view("Air", "ambient_c", GREY)],
        1.15,
    ),
    Panel(
        "Cooling (kW)",
        [
            *_each_view("Chiller’s electricity", "cooling_kw", SKY),
            ViewLine("Heat removal, commanded", "commanded_heat_removal_kw", BLUE, "commanded"),
        ],
        0.7,
    ),
    Panel("Stack (°C)", _each_view("Stack", "stack_c", GREEN), 0.7),
    Panel("Hydrogen (kg)", [ViewLine("Used", "hydrogen_kg", INK)], 0.6),
    Panel("Tank (kg)", _each_view("Tank", "tank_kg", INK), 0.6),
    Panel("Position (m)", _each_view("Position", "position_m", INK), 0.7),
    Panel("Height (m)", [ViewLine("Height", "height_m", GREY)], 0.6),
    Panel("Mass (kg)", _each_view("Mass", "mass_kg", INK), 0.7),
    Panel(
        "Over data sheet",
        [
            ViewLine("Drag, estimated", "estimated_drag_factor", BLUE, "estimated"),
            ViewLine("Motor losses, estimated", "estimated_motor_loss_factor", RED, "estimated"),
            ViewLine(
                "Battery heat, estimated", "estimated_battery_heat_factor", PURPLE, "estimated"
            ),
        ],
        0.7,
    ),
]

REPLAN_PANELS = [
    Panel("Speed (km/h)", [*_foreseen("Speed", "speed_kmh", BLUE), _LIMIT], 1.1),
    Panel(
        "Supply (kW)",
        [
            *_foreseen("Fuel cell", "fuel_cell_kw", GREEN),
            *_foreseen("Battery", "battery_kw", ORANGE),
        ],
    ),
    Panel("State of charge", _foreseen("Charge", "soc", ORANGE), 0.8),
    Panel("Battery (°C)", _foreseen("Battery", "battery_c", PURPLE), 0.8),
    Panel(
        "Force (kN)",
        [*_foreseen("Motors", "motor_force_kn", BLUE), *_foreseen("Brake", "brake_force_kn", RED)],
        0.8,
    ),
    Panel("Cooling (kW)", _foreseen("Chiller", "cooling_kw", SKY), 0.55),
    Panel("Price (g/s)", [ViewLine("Time", "time_price_g_per_s", INK, "predicted")], 0.55, True),
    Panel(
        "Price (g/kWh)",
        [
            ViewLine("Charge", "charge_price_g_per_kwh", ORANGE, "predicted"),
            ViewLine("Heat", "heat_price_g_per_kwh", PURPLE, "predicted"),
        ],
        0.7,
        True,
    ),
]
