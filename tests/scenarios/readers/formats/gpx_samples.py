"""A made-up railway with a known profile, and GPX files of it as a receiver would record them."""

import numpy as np
from scipy.signal import lfilter

LENGTH_M = 20_000.0
BENDS_M = np.array([0, 2000, 5000, 6500, 9000, 12000, 14500, 17000, LENGTH_M])
GRADIENTS = np.array([0, 12, 3, -8, 0, 20, -5, -15]) / 1000
HEIGHTS_M = 100 + np.cumsum([0, *(np.diff(BENDS_M) * GRADIENTS)])
STATIONS_M = {"Aby": 0.0, "Beck": 7000.0, "Cray": 13_300.0, "Dun": LENGTH_M}
# WGS 84 at the equator, where a degree has a known length each way.
NORTH_M_PER_DEGREE, EAST_M_PER_DEGREE = 110_574.3, 111_319.5


def height_at(along_m):
    return np.interp(along_m, BENDS_M, HEIGHTS_M)


def place_at(along_m):
    """Metres east and north on a winding line, whose tightest curve has a radius of 750 m."""
    fine_m = np.arange(LENGTH_M + 1)
    heading = 0.8 * np.sin((fine_m[:-1] + 0.5) / 600)
    return tuple(np.interp(along_m, fine_m, np.cumsum([0, *f(heading)])) for f in (np.cos, np.sin))


def point(tag, east_m, north_m, height_m=None, name=None):
    inner = "" if height_m is None else f"<ele>{height_m:.2f}</ele>"
    inner += f"<name>{name}</name>" if name else ""
    place = f'lat="{north_m / NORTH_M_PER_DEGREE:.8f}" lon="{east_m / EAST_M_PER_DEGREE:.8f}"'
    return f"<{tag} {place}>{inner}</{tag}>\n"


def track(*segments, name="Line"):
    """Each segment holds rows of east, north and height."""
    parts = ("".join(point("trkpt", *row) for row in rows) for rows in segments)
    return f"<trk><name>{name}</name>{''.join(f'<trkseg>{p}</trkseg>' for p in parts)}</trk>\n"


def document(*elements):
    head = '<gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1">'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{head}\n{"".join(elements)}</gpx>\n'


def waypoints():
    return [point("wpt", *place_at(at), name=name) for name, at in STATIONS_M.items()]


def survey(step_m=20.0):
    along_m = np.arange(0, LENGTH_M + 1, step_m)
    return np.column_stack([*place_at(along_m), height_at(along_m)])


def recording(seed):
    """A fix each second at 20 m/s, with a minute at each station.

    The error drifts over 30 s, by 3 m across and 4 m in height. On top come 1 m and 2 m of jitter,
    and one height in a hundred is off by about 50 m.
    """
    random = np.random.default_rng(seed)
    along_m = np.sort([*np.arange(0, LENGTH_M, 20.0), *np.repeat(list(STATIONS_M.values()), 60)])
    shape, keep = (len(along_m), 3), np.exp(-1 / 30)
    drift = lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=shape), axis=0)
    rows = np.column_stack([*place_at(along_m), height_at(along_m)])
    rows += drift * [3, 3, 4] + random.normal(size=shape) * [1, 1, 2]
    rows[:, 2] += (random.random(len(rows)) < 0.01) * random.normal(0, 50, len(rows))
    return rows
