"""Where the journey lies in a weather file that has clock times."""

from ...common.units import DAY, HOUR
from ..actual.weather_and_mismatch import Weather, WeatherPoint
from ..keys.key_errors import KeyFaultError
from ..readers.result import Clock, Doubt
from ..scenario import Scenario
from .referenced_files import Source

# Hourly readings that end at 14:00 still say something of a journey at 14:30.
_REACH_S = HOUR


def aligned(
    scenario: Scenario, file: Source, timetable: Clock | None, start_s: float | None
) -> Weather:
    """The weather from the journey's start, which is `start_s` after the `timetable` clock."""
    weather, clock, notes = scenario.weather, file.reading.clock, file.account.understood
    if clock is None or len(weather.points) < 2:
        return weather
    if timetable is None or start_s is None:
        reason = "as no timetable file gives the clock time of its start"
        notes.append(Doubt(f"assumed: the journey starts at the first row, {clock.text}, {reason}"))
        return weather
    start = timetable.text if not start_s else f"{_span(start_s)} after {timetable.text}"
    times = (time for stop in scenario.stops for time in (stop.arrival_s, stop.departure_s))
    journey_s, span_s = max(filter(None, times), default=0.0), weather.points[-1].time_s
    offsets_s = _offsets(timetable, start_s, clock, span_s)
    if sum(0 <= offset < span_s for offset in offsets_s) > 1:
        problem = f"the journey starts at {start}, which is on more than one of its days"
        fix = "keep only the journey's day, or write the times of both files like 2025-03-01 14:05"
        raise _fault(file, f"{problem}; {fix}")
    gap_s, offset_s = min((max(x - span_s, -x - journey_s, 0), x) for x in offsets_s)
    offset_s = next((x for x in offsets_s if 0 <= x < span_s), offset_s)
    if gap_s > _REACH_S:
        problem = f"it covers {_span(span_s)} from {clock.text}, but the journey starts at {start}"
        fix = "give the weather of that time, or count its times from the start, in s or min"
        raise _fault(file, f"{problem}; {fix}")
    notes.append(f"by the timetable's clock, the journey starts at {start}")
    if (clock.zone_s is None) != (timetable.zone_s is None):
        notes.append(Doubt("assumed: one time zone for it and the timetable; name it in both"))
    elif timetable.seconds == (0,):
        notes.append(Doubt(f"assumed: the timetable's {timetable.text} is midnight"))
    if offset_s < 0:
        early = f"the journey starts {_span(-offset_s)} before the first row"
        notes.append(Doubt(f"assumed: steady weather where {early}"))
    if (beyond_s := offset_s + journey_s - span_s) > 0:
        late = f"the journey ends {_span(beyond_s)} after the last row"
        notes.append(Doubt(f"assumed: steady weather where {late}"))
    return _from(weather, offset_s)


def _offsets(timetable: Clock, start_s: float, weather: Clock, span_s: float) -> set[float]:
    """How long after the first row the journey may start. With no date, that is once a day."""
    zones_s = 0.0
    if timetable.zone_s is not None and weather.zone_s is not None:
        zones_s = weather.zone_s - timetable.zone_s
    offsets_s = {a + start_s - b + zones_s for a in timetable.seconds for b in weather.seconds}
    if timetable.is_dated and weather.is_dated:
        return offsets_s
    first_s = offsets_s.pop() % DAY
    return {first_s + day * DAY for day in range(-1, int(span_s // DAY) + 1)}


def _from(weather: Weather, offset_s: float) -> Weather:
    points = [
        point.model_copy(update={"time_s": time_s})
        for point in weather.points
        if (time_s := round(point.time_s - offset_s, 6)) > 0
    ]
    has_wind = any(point.headwind_mps is not None for point in weather.points)
    first = WeatherPoint(
        time_s=0.0,
        ambient_c=weather.ambient_at(offset_s),
        headwind_mps=weather.headwind_at(offset_s) if has_wind else None,
    )
    return weather.model_copy(update={"points": (first, *points)})


def _span(seconds: float) -> str:
    unit_s, unit = (DAY, "days") if seconds >= 2 * DAY else (HOUR, "h")
    return f"{seconds / 60:.3g} min" if seconds < 2 * HOUR else f"{seconds / unit_s:.3g} {unit}"


def _fault(file: Source, problem: str) -> KeyFaultError:
    return KeyFaultError(file.key, f"{file.account.file}: {problem}", ("timetable", "file"))
