"""The drawn conditions and the confidence intervals, against outside figures."""

from collections import Counter
from math import isnan

import numpy as np
import pytest
from scipy import stats

from hydrail.tuning.definition.constraints import Limit
from hydrail.tuning.definition.ranges import Range
from hydrail.tuning.definition.samples import drawn
from hydrail.tuning.definition.study import Study
from hydrail.tuning.results.records import Row
from hydrail.tuning.statistics import mean_of, rate_of

SHARES = [1e-9, *np.linspace(0.01, 0.99, 50), 1 - 1e-9]


@pytest.fixture(scope="module")
def study():
    return Study({"scenarios": ["short-line"]})


def draws(study, ranges, phase="sweep", count=2000):
    inputs = [drawn(study, i, phase, ranges).inputs for i in range(count)]
    return {key: [each[key] for each in inputs] for key in inputs[0]}


def rows_of(scores, status="finished"):
    shared = {"scenario": "", "phase": "sweep", "inputs": {}, "status": status, "cause": None}
    return [Row(row=i, sample=i, scores={"x": x}, **shared) for i, x in enumerate(scores)]


@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({"uniform": [-5, 35]}, stats.uniform(-5, 40)),
        ({"uniform": [1e6, 1e6 + 1]}, stats.uniform(1e6, 1)),
        ({"log_uniform": [0.01, 20]}, stats.loguniform(0.01, 20)),
        ({"normal": [1, 0.04]}, stats.norm(1, 0.04)),
        ({"normal": [1, 0.1], "within": [0.9, 1.3]}, stats.truncnorm(-1, 3, 1, 0.1)),
        ({"triangular": [0.9, 1, 1.3]}, stats.triang(0.25, 0.9, 0.4)),
        ({"triangular": [0, 0, 2]}, stats.triang(0, 0, 2)),
        ({"triangular": [0, 2, 2]}, stats.triang(1, 0, 2)),
    ],
)
def test_each_distribution_is_scipys(study, keys, reference):
    values = Range(**keys)
    assert reference.cdf([values.at(x) for x in SHARES]) == pytest.approx(SHARES, abs=0.005)
    assert stats.kstest(draws(study, {"x": values})["x"], reference.cdf).pvalue > 0.01


@pytest.mark.parametrize("keys", [{"integers": [-1, 2]}, {"values": [-1, 0, 1, 2]}])
def test_whole_numbers_and_listed_values_are_equally_likely(study, keys):
    counts = Counter(draws(study, {"x": Range(**keys)})["x"])
    assert sorted(counts) == [-1, 0, 1, 2]
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


def test_keys_and_phases_are_independent(study):
    unit = Range(uniform=[0, 1])
    both, alone = draws(study, {"y": unit, "x": unit}), draws(study, {"x": unit})
    assert both["x"] == alone["x"]
    for other in both["y"], both["seed"], draws(study, {"x": unit}, "unseen")["x"]:
        assert stats.pearsonr(both["x"], other).pvalue > 0.01


def test_a_narrow_range_keeps_its_settings_apart():
    values = Range(uniform=[39.8, 40])
    assert len({values.rounded(x, 3) for x in np.linspace(39.8, 40, 50)}) == 50


# Newcombe, "Two-sided confidence intervals for the single proportion", Statistics in Medicine 17
# (1998), the exact method on its four examples.
@pytest.mark.parametrize(
    ("broken", "runs", "interval"),
    [
        (81, 263, (0.2527, 0.3676)),
        (15, 148, (0.0578, 0.1617)),
        (0, 20, (0, 0.1684)),
        (1, 29, (0.0009, 0.1776)),
        (20, 20, (0.025 ** (1 / 20), 1)),
    ],
)
def test_a_rate_has_the_exact_interval(broken, runs, interval):
    rate = rate_of(Limit("x", most=1), rows_of([2] * broken + [1] * (runs - broken)))
    assert (rate.violations, rate.runs) == (broken, runs)
    assert (rate.low, rate.high) == pytest.approx(interval, abs=5e-5)
    assert (rate.low, rate.high) == pytest.approx(stats.binomtest(broken, runs).proportion_ci())


def test_a_mean_has_students_interval():
    # The paired differences of Student's sleep data, as R's t.test gives them.
    mean = mean_of([1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4])
    assert (mean.value, mean.low, mean.high) == pytest.approx((1.58, 0.7001142, 2.4598858))
    assert isnan(mean_of([1.0]).low)
    assert isnan(mean_of([]).value)


def test_an_unfinished_run_counts_against_finishing_alone():
    rows = rows_of([0, 2]) + rows_of([2], "unfinished")
    rates = [rate_of(limit, rows) for limit in (Limit(), Limit("x", most=1))]
    assert [(rate.violations, rate.runs) for rate in rates] == [(1, 3), (1, 2)]


def test_a_share_of_runs_may_break_a_limit():
    limit = Limit("x", least=1, allowed=0.1)
    assert not limit.breach(rows_of([0, 0, 0]), out_of=30)
    assert limit.breach(rows_of([0, 0, 0, 0]), out_of=30)
