"""The figures of docs/results/validation.md, each held to its tolerance."""

import pytest
from third_party import DATA, needs_data

from hydrail.benchmarks.validation import circuit, closed_forms, optima
from hydrail.benchmarks.validation.running_times import PUBLISHED_S, running_time


def test_the_plan_matches_the_gpops_optimum():
    figure = optima.gpops()
    assert figure.ours == pytest.approx(440.14, rel=3e-3)


@needs_data
def test_the_plan_matches_a_separate_implementation_from_fribourg_to_bern():
    assert optima.fribourg_bern(DATA).ours == pytest.approx(3.4225, rel=5e-3)


@needs_data
@pytest.mark.parametrize("path", PUBLISHED_S)
def test_flat_out_matches_the_running_time_of_trainruns(path):
    assert running_time(DATA, path).ours == pytest.approx(PUBLISHED_S[path], rel=1.5e-2)


def test_the_battery_matches_thevenin():
    assert [figure for figure in circuit.figures() if not figure.agrees] == []


@pytest.mark.parametrize(
    "case", [closed_forms.coasting, closed_forms.braking, closed_forms.thermal_decay]
)
def test_the_plant_matches_the_closed_form(case):
    figure = case()
    assert figure.agrees, figure
