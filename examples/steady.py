from hydrail import Briefing, Command, Measurement, Track


class Steady:
    """Cruises at one speed, brakes at 0.4 m/s², and lets the fuel cell follow the load."""

    def __init__(self, briefing: Briefing) -> None:
        self.briefing = briefing
        self.track = Track(briefing.route, briefing.train)
        self.cruise_mps = briefing.settings.options.get("cruise_kmh", 60) / 3.6

    def step(self, now: Measurement) -> Command:
        train, here_m, speed_mps = self.briefing.train, now.position_m, now.speed_mps
        left_m = self.briefing.stops[now.next_stop].position_m - here_m
        limit_mps = min(self.track.limit_mps(here_m + ahead) for ahead in range(0, 400, 50))
        cruising = max(0.3 * (min(self.cruise_mps, limit_mps - 0.5) - speed_mps), -0.4)
        stopping = 0.5 * ((2 * 0.4 * max(left_m, 0)) ** 0.5 - speed_mps) - 0.4
        force_n = train.inertia_kg * min(cruising, stopping) + train.resistance_n(speed_mps)
        force_n += train.weight_n * self.track.gradient(here_m)
        # The fuel cell is slow to follow, so ask no more of the motors than the battery can cover.
        battery_w = train.battery.power_kw * 1000
        least_w, most_w = now.fuel_cell_w - battery_w, now.fuel_cell_w + 0.7 * battery_w
        load_w = now.motor_w + now.auxiliary_w + now.cooling_w
        warm = now.battery_c > train.battery.max_c - 8
        return Command(
            motor_force_n=min(max(force_n, least_w / (speed_mps + 1)), most_w / (speed_mps + 1)),
            brake_force_n=max(min(now.motor_force_n, 0) - force_n, 0),  # what the motors leave
            fuel_cell_w=load_w + 2e6 * (self.briefing.final_soc - now.soc),
            heat_removal_w=train.cooling.max_kw * 1000 if warm else 0,
        )
