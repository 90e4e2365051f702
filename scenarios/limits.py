"""How large a scenario may be. Each limit lies well above real use."""

MAX_BASES = 20
MAX_DEPTH = 20
MAX_LENGTH_M = 10_000_000.0
MAX_NAME_LENGTH = 200
MAX_STATIONS = 5_000
MAX_DAYS = 10
MAX_TIME_S = MAX_DAYS * 86_400.0

# A run stores these in its scenario.toml, at about 100 bytes each, and must be able to read it.
MAX_ITEMS: dict[tuple[str, ...], int] = {
    ("route", "points"): 100_000,
    ("route", "curves"): 10_000,
    ("route", "tunnels"): 5_000,
    ("timetable", "stations"): MAX_STATIONS,
    ("timetable", "passing_points"): 5_000,
    ("weather", "points"): 50_000,
    ("weather", "forecast"): 5_000,
    ("plant", "passengers"): MAX_STATIONS,
    ("events",): 1_000,
}
