"""Which climbs and descents are refused, against force and energy balances."""

from hydrail.common.errors import InputError
from hydrail.scenarios.loading import load

# A point of 100 t with no drag, whose motors hold it on 10 per mille at any speed.
SIMPLE = {
    "train": {
        "mass_kg": 100_000,
        "rotary_allowance": 0,
        "length_m": 0,
        "davis_a_n": 0,
        "davis_b_ns_per_m": 0,
        "davis_c_ns2_per_m2": 0,
        "motor": {"force_kn": 9.81},
    },
    "route.speed_limit_kmh": 36,
}


def line(*rows):
    keys = ("position_m", "height_m", "station")
    return {"route.points": [dict(zip(keys, row, strict=False)) for row in rows]}


def ramp(permille, length_m):
    rise_m = permille * length_m / 1000
    return line((0, 0), (2000, 0), (2000 + length_m, rise_m), (4000 + length_m, rise_m))


def verdict(overrides):
    try:
        load("short-line", overrides)
    except InputError as error:
        return str(error)
    return "loads"


def test_the_steepest_start_is_where_force_balances_weight_and_resistance():
    # (87 kN - 1.743 kN) / (183 t * g) = 47.5 per mille
    assert verdict(line((0, 0), (500, 23.5), (900, 23.5))) == "loads"
    said = verdict(line((0, 0), (500, 24), (900, 24)))
    assert "climb the gradient of +48.0 per mille at 0 m from a stand (its limit is 47.5)" in said


def test_momentum_carries_the_train_as_far_as_its_kinetic_energy_lasts():
    # v² / 2g = 5.097 m of height beyond what the motors give, which is 254.8 m at 30 per mille.
    assert verdict(SIMPLE | ramp(30, 250)) == "loads"
    said = verdict(SIMPLE | ramp(30, 260))
    assert "cannot climb the gradient of +30.0 per mille at 2002 m and stalls at 2250 m" in said
    assert "cannot climb" in verdict(SIMPLE | ramp(-30, 260) | {"route.reverse": True})
    assert "cannot climb" in verdict(SIMPLE | ramp(-30, 260) | {"timetable.round_trips": 1})


def test_a_station_on_a_hump_takes_the_momentum_away():
    rows = [(0, 0), (2000, 0), (2050, 1.5), (2100, 3), (3000, 3)]
    assert verdict(SIMPLE | line(*rows)) == "loads"
    assert "at 2050 m from a stand" in verdict(
        SIMPLE | line(*rows[:2], (2050, 1.5, "B"), *rows[3:])
    )


def test_a_climb_behind_the_start_does_not_count():
    assert verdict(SIMPLE | ramp(30, 900) | {"initial.position_m": 3000}) == "loads"


def test_a_curve_and_the_effort_table_count_against_the_climb():
    climb = SIMPLE | line((0, 0), (1000, 9))
    assert verdict(climb) == "loads"
    # Röckl: 650 / (400 - 55) = 1.88 per mille
    curve = {"route.curves": [{"from_m": 0, "to_m": 500, "curvature_per_km": 2.5}]}
    assert "+9.0 per mille, with 1.9 more for the curve," in verdict(climb | curve)
    effort = {"train.motor.tractive_effort": {"speed_kmh": [0, 50], "force_kn": [7.848, 5]}}
    assert "(its limit is 8.0)" in verdict(climb | effort)


def test_an_effort_table_with_no_force_at_rest_is_blamed():
    effort = {"train.motor.tractive_effort": {"speed_kmh": [0, 5], "force_kn": [0, 80]}}
    assert "tractive_effort: the train cannot start even on the level" in verdict(effort)


def test_a_descent_is_refused_once_it_gives_more_speed_than_the_limit():
    weak = SIMPLE | {"train.brake_force_kn": 9.81, "train.motor.regeneration_force_kn": 0}
    assert verdict(weak | ramp(-30, 250)) == "loads"
    assert "cannot brake on the gradient of -30.0" in verdict(weak | ramp(-30, 260))


def test_a_train_with_no_friction_brake_can_descend_but_not_stand_on_a_slope():
    unbraked = {"train.brake_force_kn": 0}
    assert verdict(unbraked | ramp(-40, 1000)) == "loads"
    assert "cannot brake on" in verdict(unbraked | ramp(-80, 1000))
    assert "cannot stand on" in verdict(unbraked)
