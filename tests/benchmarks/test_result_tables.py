from hydrail.benchmarks.table import Row, repeated


def test_repeated_runs_give_each_measure_its_median_and_range():
    runs = ([Row("Time", value, "{:.1f} ms"), Row("Count", 7)] for value in (9, 2, 3))
    assert repeated(runs).splitlines() == [
        "| Measure | Median | Range over 3 runs |",
        "|---|---|---|",
        "| Time | 3.0 ms | 2.0 ms to 9.0 ms |",
        "| Count | 7 | 7 to 7 |",
    ]
