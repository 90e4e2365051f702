import sys

import pytest

import hydrail
from hydrail.benchmarks.scale.lines import Line


def test_a_regional_line_has_a_point_every_100_m_and_a_stop_every_4_km(tmp_path):
    route = hydrail.load(Line.regional(12).write(tmp_path)).route
    assert [point.position_m for point in route.points] == list(range(0, 12_001, 100))
    assert [at_m for _, at_m in route.stations] == [0, 4000, 8000, 12_000]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_the_quick_benchmark_gives_ratios_and_a_verdict():
    from hydrail.benchmarks.scale.__main__ import measure

    text = measure(quick=True, repeats=1)
    assert text.count("16 km over 4 km") == 3
    assert "| Verdict on the timetable | can be kept |" in text
