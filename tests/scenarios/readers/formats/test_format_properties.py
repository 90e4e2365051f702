import json
import re

import numpy as np
import pytest
from format_samples import PATH_2022, PATH_2024, STOCK, journey, saved, table, track, train
from gpx_samples import document, point
from gpx_samples import track as gpx_track
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrail.common.errors import InputError
from hydrail.scenarios.nominal.route import Route
from hydrail.scenarios.nominal.timetable import Timetable
from hydrail.scenarios.nominal.train import Train
from hydrail.scenarios.readers.formats import read_journey, read_route, read_train

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)

GPX = document(point("wpt", 700, 9, name="A"), gpx_track([(x * 300, 0, x) for x in range(6)]))
SAMPLES = {
    "track.json": (json.dumps(track()), read_route, Route),
    "train.json": (json.dumps(train()), read_train, Train),
    "journey.json": (json.dumps(journey()), read_journey, Timetable),
    "old.yaml": (PATH_2022, read_route, Route),
    "new.yaml": (PATH_2024, read_route, Route),
    "stock.yaml": (STOCK, lambda path: read_train(path, "pair"), Train),
    "line.gpx": (GPX, read_route, Route),
}
ODDITIES = st.sampled_from(
    [
        *("0", "-1", "1e-300", "1e11", "0.0001", "3000", "null", "true", "[]", "{}", "[[0]]"),
        *('""', '"\\ud800"', "", ",", ":", "\n", "&a", "*a", "!", "<", "</trkseg>", "\x1b"),
    ]
)
SECTIONS = st.lists(
    st.tuples(st.integers(1, 5000), st.integers(10, 200), st.integers(-40, 40)),
    min_size=1,
    max_size=12,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@pytest.mark.parametrize("name", SAMPLES)
@seeded
@given(edits=st.lists(st.tuples(st.randoms(use_true_random=True), ODDITIES), max_size=2))
def test_a_damaged_file_gives_valid_keys_or_an_error_that_names_it(folder, name, edits):
    text, read, section = SAMPLES[name]
    for random, oddity in edits:
        start, end = random.choice([m.span() for m in re.finditer(r'"[^"]*"|[-\w.]+|\S', text)])
        text = text[:start] + oddity + text[end:]
    path = saved(folder, text, name)
    try:
        reading = read(path)
        said = " ".join(reading.understood + reading.ignored)
        section(**reading.values)
    except InputError as error:
        said = str(error)
        assert edits
        assert said.startswith(str(path))
    assert said.isprintable()


@seeded
@given(sections=SECTIONS, mileage_m=st.integers(-50_000, 500_000))
def test_one_line_reads_the_same_in_three_formats(folder, sections, mileage_m):
    lengths, limits, gradients = np.array(sections).T.tolist()
    *starts, end = positions = np.cumsum([0, *lengths]).tolist()
    ttobench = {
        "metadata": track()["metadata"],
        "stops": {"unit": "km", "values": [0, end / 1000]},
        "speed limits": table(
            {"position": "m", "velocity": "m/s"},
            *((at, limit / 3.6) for at, limit in zip(starts, limits, strict=True)),
        ),
        "gradients": table(
            {"position": "km", "slope": "%"},
            *((at / 1000, slope / 10) for at, slope in zip(starts, gradients, strict=True)),
        ),
    }
    rows = list(
        zip([at + mileage_m for at in positions], [*limits, 1], [*gradients, 0], strict=True)
    )
    old = PATH_2022[: PATH_2022.index("      - [1000")]
    old += "".join("      - [{}, {}, {}]\n".format(*row) for row in rows)
    new = PATH_2024[: PATH_2024.index("      - {")]
    new += "".join("      - {{position: {}, speed: {}, resistance: {}}}\n".format(*r) for r in rows)
    heights = np.cumsum([0, *np.multiply(lengths, gradients)]) / 1000
    for content in (ttobench, old, new):
        points = Route(**read_route(saved(folder, content)).values).points
        assert [each.position_m for each in points] == positions
        assert [each.height_m for each in points] == pytest.approx(heights)
        assert [each.speed_limit_kmh for each in points] == [*limits, None]


@seeded
@given(st.lists(st.tuples(st.integers(0, 900), st.integers(0, 20)), min_size=1, max_size=40))
def test_any_heights_give_the_full_length_and_no_gradient_above_the_bound(folder, steps):
    easts = np.cumsum([0, 300, *(step for step, _ in steps)])
    rows = zip(easts, 0 * easts, [0, 0, *(height for _, height in steps)], strict=True)
    route = Route(**read_route(saved(folder, document(gpx_track(rows)), "any.gpx")).values)
    positions, heights = np.array([(p.position_m, p.height_m) for p in route.points]).T
    assert route.length_m == pytest.approx(easts[-1], abs=0.2)
    assert np.abs(np.diff(heights) / np.diff(positions)).max() < 0.0401
