"""Timetables that can be kept are, and the rest are refused with the least possible time."""

import pytest

import hydrail


def short_line(journey_time_s, **at_midford):
    stations = [{"station": "Midford", **at_midford}] if at_midford else []
    return hydrail.load(
        "short-line", {"timetable.journey_time_s": journey_time_s, "timetable.stations": stations}
    )


@pytest.mark.parametrize("attempt", [hydrail.plan, hydrail.simulate])
def test_an_impossible_journey_time_is_refused_with_the_least_time(attempt):
    with pytest.raises(hydrail.ImpossibleTimetableError) as refusal:
        attempt(short_line(200))
    least_s = refusal.value.least_time_s
    assert f"{least_s:.0f} s" in str(refusal.value)
    kept = hydrail.plan(short_line(least_s + 0.5))
    assert kept.summary.journey_time_s == pytest.approx(least_s + 0.5, abs=0.05)
    with pytest.raises(hydrail.ImpossibleTimetableError):
        hydrail.plan(short_line(least_s - 0.5))


@pytest.mark.parametrize("attempt", [hydrail.plan, hydrail.simulate])
def test_an_impossible_arrival_on_the_way_is_refused_by_name(attempt):
    with pytest.raises(hydrail.ImpossibleTimetableError, match="Midford"):
        attempt(short_line(600, arrival_s=60))


@pytest.mark.parametrize("attempt", [hydrail.plan, hydrail.simulate])
def test_a_departure_that_leaves_too_little_time_is_refused(attempt):
    with pytest.raises(hydrail.ImpossibleTimetableError, match="Eastgate") as refusal:
        attempt(short_line(400, departure_s=350))
    assert refusal.value.least_time_s > 400


@pytest.mark.parametrize(("arrival_s", "departure_s"), [(130, 260), (200, 235)])
def test_station_times_are_kept_in_closed_loop(arrival_s, departure_s):
    run = hydrail.simulate(short_line(420, arrival_s=arrival_s, departure_s=departure_s))
    midford, eastgate = run.calls
    assert midford.arrival_s <= arrival_s
    assert departure_s <= midford.departure_s <= departure_s + 5
    assert eastgate.arrival_s == pytest.approx(420, abs=5)
