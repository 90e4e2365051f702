"""Small made-up files in TTOBench's and railtoolkit's formats, and ways to save and refuse them."""

import json

import pytest

from hydrail.common.errors import InputError


def quantity(value, unit):
    return {"unit": unit, "value": value}


def table(units, *rows):
    return {"units": units, "values": [list(row) for row in rows]}


def metadata(name):
    return {"id": name, "library version": "TTOBench v1.5", "license": "MIT"}


def track(unit="m"):
    m = 1 if unit == "m" else 1 / 1000
    return {
        "metadata": metadata("moor"),
        "altitude": quantity(50 * m, unit),
        "stops": {"unit": unit, "values": [0, 1100 * m, 3000 * m]},
        "speed limits": table({"position": unit, "velocity": "km/h"}, (0, 72), (1100 * m, 90)),
        "gradients": table({"position": unit, "slope": "permil"}, (0, 10), (2000 * m, -5)),
        "curvatures": table(
            {"position": unit, "radius at start": unit, "radius at end": unit},
            (0, "infinity", "infinity"),
            (400 * m, "infinity", -500 * m),
            (500 * m, -500 * m, -500 * m),
            (900 * m, "infinity", "infinity"),
            (2800 * m, 2000 * m, 2000 * m),
        ),
        "tunnels": table(
            {"position": unit, "length": unit, "cross section": "m^2"}, (1500 * m, 300 * m, 40)
        ),
    }


def train():
    return {
        "metadata": metadata("railcar"),
        "num seats": quantity(120, "-"),
        "mass": quantity(100, "t"),
        "rho": quantity(7, "%"),
        "max speed": quantity(35, "m/s"),
        "max traction force": quantity(110_000, "N"),
        "max traction power": quantity(0.9, "MW"),
        "max reg braking force": quantity(80, "kN"),
        "max reg braking power": quantity(700_000, "W"),
        "max pn braking force": quantity(150, "kN"),
        "max deceleration": quantity(0.8, "m/s^2"),
        "rolling resistance r0": quantity(1.5, "kN"),
        "rolling resistance r1": quantity(0.01, "kN/(km/h)"),
        "rolling resistance r2": quantity(0.0005, "kN/(km/h)^2"),
        "efficiency traction": quantity(88, "%"),
        "efficiency reg brake": quantity(0.8, "-"),
        "tunnel resistance": table(
            {"cross section": "m^2", "coefficient": "kg/m"}, (40, 4), (24, 9)
        ),
    }


def journey(*rows):
    units = {"position": "km", "lower time constraint": "s", "upper time constraint": "s"}
    units |= {"lower speed constraint": "m/s", "upper speed constraint": "km/h"}
    rows = rows or (
        (0, 0, 0, 0, 0),
        (0.6, 50, 80, 5, None),
        (1.1, 110, 140, 0, 0),
        (1.1, 170, 200, 0, 0),
        (3, None, 400, 0, 0),
    )
    return {"metadata": metadata("moor_01"), "timing points": table(units, *rows)}


PATH_2022 = """\
schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2022.05"
paths:
  - id: up
    name: Moor line
    points_of_interest:
      - [1500, signal, front]
    characteristic_sections:
      - [1000, 80, 5]
      - [2000, 80, -2.5]
      - [2400, 60, -2.5]
      - [4000, 60, 0]
"""
PATH_2024 = """\
schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2024.07"
paths:
  - id: up
    characteristic_sections:
      - {position: 1000, speed: 80, resistance: 5}
      - {position: 2000, speed: 80, resistance: -2.5}
      - {position: 2400, speed: 60}
      - {position: 4000, resistance: 0}
"""
STOCK = """\
schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains:
  - {id: local, name: Stopping train, formation: [engine, coach, coach]}
  - {id: goods, name: Goods train, formation: [engine, wagon, wagon, wagon]}
  - {id: pair, name: Two units, formation: [engine, unit]}
vehicles:
  - id: engine
    vehicle_type: traction unit
    power_type: diesel
    length: 15
    mass: 60
    mass_traction: 40
    speed_limit: 120
    rotation_mass: 1.1
    base_resistance: 2.5
    rolling_resistance: 1.5
    air_resistance: 6
    tractive_effort: [[0, 100000], [20, 100000], [120, 0]]
  - id: unit
    vehicle_type: multiple unit
    length: 40
    mass: 70
    load_limit: 10
    a_braking: -0.5
    tractive_effort: [[0, 60000], [70, 25000], [120, 15000]]
  - {id: coach, vehicle_type: passenger, length: 25, mass: 35, load_limit: 5, speed_limit: 100,
     rotation_mass: 1.04, base_resistance: 2, rolling_resistance: 0.7, air_resistance: 3.5}
  - {id: wagon, vehicle_type: freight, length: 12, mass: 20, load_limit: 50,
     base_resistance: 1.4, rolling_resistance: 9, air_resistance: 4}
"""


def saved(folder, content, name=None):
    """Text is saved as YAML and anything else as JSON, unless a name says otherwise."""
    is_text = isinstance(content, str)
    path = folder / (name or ("sample.yaml" if is_text else "sample.json"))
    path.write_text(content if is_text else json.dumps(content, indent=1), encoding="utf-8")
    return path


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def refusal(read, path, *arguments):
    with pytest.raises(InputError) as caught:
        read(path, *arguments)
    assert str(caught.value).startswith(str(path))
    return str(caught.value)


def notes(reading):
    return "\n".join(reading.understood)
