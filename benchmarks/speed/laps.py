"""Drives the start of a route laid end to end several times, and prints the re-plans as JSON.

Arguments: the scenario, the number of laps, and the seconds to drive.
"""

import json
import sys
from dataclasses import asdict

from ...scenarios.loading import load
from ...scenarios.nominal.route import Route
from ...scenarios.nominal.timetable import Timetable
from ...scenarios.scenario import Scenario
from ...simulation.briefing import with_journey_time
from ...simulation.closed_loop import ClosedLoop


def repeated(scenario: Scenario, laps: int) -> Scenario:
    """Each lap starts where the last one ended, in height too, after one more dwell."""
    scenario = with_journey_time(scenario)
    route, dwell_s = scenario.route, scenario.timetable.dwell_s
    first, *rest = route.points
    rise_m = rest[-1].height_m - first.height_m
    points = [
        point.model_copy(
            update={
                "position_m": point.position_m + lap * route.length_m,
                "height_m": point.height_m + lap * rise_m,
            }
        )
        for lap in range(laps)
        for point in rest
    ]
    lap_s = scenario.stops[-1].arrival_s
    assert lap_s is not None
    changes = {
        "route": Route(points=(first, *points), speed_limit_kmh=route.speed_limit_kmh),
        "timetable": Timetable(journey_time_s=laps * (lap_s + dwell_s) - dwell_s, dwell_s=dwell_s),
    }
    return scenario.model_copy(update=changes)


def main(name: str, laps: str, until_s: str) -> None:
    loop = ClosedLoop(repeated(load(name), int(laps)))
    for sample in loop.run():
        if sample.time_s >= float(until_s):
            break
    print(json.dumps([asdict(replan) for replan in loop.record().replans]))


if __name__ == "__main__":
    main(*sys.argv[1:])
