"""The one place where the controller's tests build its parts, its states and random routes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from hydrail.controller.demand import Demand
from hydrail.controller.drive import Drive
from hydrail.controller.envelope.braking_curves import BrakingCurves
from hydrail.controller.envelope.limits import Limits
from hydrail.controller.envelope.margins import Margins
from hydrail.controller.estimator import Estimator
from hydrail.controller.log import Log
from hydrail.controller.planner.plan import SolvedPlan
from hydrail.controller.planner.problem.statement_sparse import assemble
from hydrail.controller.planner.replanner import Query, Replanner
from hydrail.controller.planner.solvers.clarabel_socp import solve_conic
from hydrail.controller.planner.solvers.cvxpy_socp import solve_statement
from hydrail.controller.planner.solvers.qp_model import Modeller
from hydrail.controller.state import Conditions, State
from hydrail.plant import Plant
from hydrail.scenarios.nominal.track import Track
from hydrail.scenarios.scenario import Scenario
from hydrail.signals import NamedTerm
from hydrail.simulation.briefing import brief

NO_DRAG = {"davis_a_n": 0, "davis_b_ns_per_m": 0, "davis_c_ns2_per_m2": 0}


def line(length_m, gradient=0.0, stations=(), limits=None):
    """An even slope. `limits` gives km/h by the position at which each starts."""
    limits = {0: 90} if limits is None else limits
    points = [
        {
            "position_m": at,
            "height_m": gradient * at,
            "speed_limit_kmh": limits.get(at),
            "station": f"S{at}" if at in stations else None,
        }
        for at in sorted({0, *stations, *limits, length_m})
    ]
    return {"points": points}


def scenario(route, journey_time_s=None, **tables):
    timetable = {"journey_time_s": journey_time_s, **tables.pop("timetable", {})}
    return Scenario.model_validate({"route": route, "timetable": timetable, **tables})


def random_scenario(seed):
    """Hills, limits and three or four legs. The seed also picks the heat model and timetable."""
    rng = np.random.default_rng(seed)
    stops_m = np.cumsum(rng.integers(600, 3500, rng.integers(3, 5))).tolist()
    signs_m = rng.integers(1, stops_m[-1], 4).tolist()
    limits = {at: float(rng.choice([40, 60, 80, 100])) for at in (0, *signs_m)}
    route = line(stops_m[-1], stations=stops_m[:-1], limits=limits)
    for before, point in pairwise(route["points"]):
        run_m = point["position_m"] - before["position_m"]
        point["height_m"] = before["height_m"] + rng.uniform(-0.01, 0.01) * run_m
    tables = {
        "train": {
            "length_m": float(rng.choice([0, 80, 200])),
            "battery": {"heat": ("throughput", "circuit")[seed % 2]},
        },
        "weather": {"ambient_c": rng.uniform(-5, 38)},
        "initial": {"soc": rng.uniform(0.3, 0.7), "battery_c": rng.uniform(30, 39)},
    }
    horizon = Rig(scenario(route, 1e4, **tables)).horizon()
    times_s = np.cumsum(rng.uniform(1.25, 1.5) * horizon.flat_out_s + horizon.dwells_s)
    due_s = times_s[np.searchsorted(horizon.positions_m, stops_m) - 1].tolist()
    stations = [
        {"station": f"S{at}", "arrival_s": due, "departure_s": due + 45}
        for at, due in zip(stops_m[:-1], due_s[:-1], strict=True)
    ]
    timetable = {"stations": stations if seed % 4 >= 2 else []}
    return scenario(route, due_s[-1], timetable=timetable, **tables)


class Rig:
    """A scenario's re-planner, fed with made-up states in place of an estimator's."""

    def __init__(self, scenario, terms=(), **settings):
        controller = scenario.controller.model_copy(update=settings)
        self.scenario = scenario.model_copy(update={"controller": controller})
        self.train, self.stops = scenario.train, scenario.stops
        self.track = Track(scenario.route, scenario.train)
        briefing = brief(self.scenario, [*map(NamedTerm.of, terms)])
        self._replanner = Replanner(briefing)
        self._limits = Drive(briefing, self.track).limits

    def start(self, **changes):
        state = State(
            time_s=0.0,
            position_m=0.0,
            speed_mps=0.0,
            soc=self.scenario.initial.soc,
            battery_c=self.scenario.initial_battery_c,
            next_stop=0,
            dwell_left_s=0.0,
        )
        return replace(state, **changes)

    def moving(self, position_m, speed_mps, time_s, **changes):
        ahead = int(np.searchsorted([stop.position_m for stop in self.stops], position_m, "right"))
        motion = {"position_m": position_m, "speed_mps": speed_mps, "time_s": time_s}
        return self.start(next_stop=ahead, dwell_left_s=None, **motion, **changes)

    def along(self, plan, time_s):
        """The state of a train that has followed `plan` exactly until `time_s`."""
        times_s, speeds_mps, horizon = plan.times_s, plan.speeds_mps, plan.problem.horizon
        i = int(np.searchsorted(times_s, time_s, "right")) - 1
        speed_mps = float(np.interp(time_s, times_s, speeds_mps))
        battery = {
            "soc": float(np.interp(time_s, times_s, self.socs(plan))),
            "battery_c": float(np.interp(time_s, times_s, self.temperatures_c(plan))),
        }
        from_m = float(horizon.positions_m[i])
        if horizon.lengths_m[i] > 0:
            run_m = (speeds_mps[i] + speed_mps) / 2 * (time_s - times_s[i])
            return self.moving(from_m + run_m, speed_mps, time_s, **battery)
        return self.start(
            time_s=time_s,
            position_m=from_m,
            next_stop=[stop.position_m for stop in self.stops].index(from_m),
            dwell_left_s=max(times_s[i] + horizon.dwells_s[i] - time_s, 0.0),
            **battery,
        )

    def socs(self, plan):
        battery, table = self.train.battery, np.linspace(0, 1, 101)
        gained_j = (plan.x.charge - plan.x.charge[0]) * plan.problem.energy_unit_j
        stored_j = battery.stored_j(plan.problem.state.soc) + gained_j
        return np.interp(stored_j, [battery.stored_j(soc) for soc in table], table)

    def temperatures_c(self, plan):
        return plan.x.temperature + self.train.battery.max_c

    def problem(self, state):
        return self._replanner.problem(self._query(state))

    def horizon(self, state=None):
        return self.problem(state or self.start()).horizon

    def replan(self, state, restrictions=(), **conditions):
        """The plan and its record, warm-started from the previous call."""
        _, limits, nominal, times_s = self._query(state)
        limits = limits._replace(restrictions=restrictions)
        return self._replanner.replan(Query(state, limits, replace(nominal, **conditions), times_s))

    def by_clarabel(self, state):
        return self.solved(self.problem(state))

    def solved(self, problem):
        program = assemble(problem)
        return SolvedPlan(problem, program, solve_conic(program))

    def by_cvxpy(self, state):
        problem = self.problem(state)
        return SolvedPlan(problem, assemble(problem), solve_statement(problem))

    def _query(self, state):
        ambient_c = self.scenario.weather.ambient_at(state.time_s)
        conditions = Conditions.nominal(self.train, ambient_c, state.battery_c)
        return Query(state, self._limits, conditions, np.zeros(1))


def objective(plan):
    return plan.program.evaluate(plan.solution.primal)[0]


def violation(plan):
    return plan.program.violation(plan.solution.primal)


def quadratic_model(program, x, dual):
    """The undamped QP model's gradient, Jacobian and whole Hessian."""
    modeller = Modeller(program)
    model = modeller.model(program, x, dual, np.zeros(len(x)))
    upper = modeller.hessian.matrix(model.hessian).toarray()
    jacobian = modeller.jacobian.matrix(model.jacobian).toarray()
    return model.gradient, jacobian, upper + np.triu(upper, 1).T


def braking_curves(scenario, stop_m, **limits):
    """For a brake that has been measured, and an odometer that has been calibrated."""
    briefing, track = brief(scenario), Track(scenario.route, scenario.train)
    limits = {"untried_to_m": 0.0, "uncalibrated_m": (0.0, 0.0), **limits}
    margins = Margins(briefing, track, Limits.at_start(briefing, 0.0)._replace(**limits))
    return BrakingCurves(margins, 0.0, stop_m)


def drive_recklessly(scenario, within_s=1500, tamper=lambda time_s, command: command):
    """The plant's outcome under a driver who never eases off, with only `Drive` in between."""
    briefing, plant = brief(scenario), Plant(scenario)
    track, reading = Track(scenario.route, scenario.train), plant.measure()
    drive, estimator = Drive(briefing, track), Estimator(briefing, track, reading, Log())
    while not plant.finished and reading.time_s < within_s:
        demand = Demand(1e6, 0.0, np.inf, 0.0, hold=reading.doors_open)
        drive.heed(now := estimator.step(reading))
        reading = plant.step(tamper(reading.time_s, drive.command(demand, now)))
    return plant.outcome()
