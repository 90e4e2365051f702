"""Terms and strategies of a user's own, through every way of running them."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import hydrail
from hydrail import Demand, InputError, Strategy, TermError
from hydrail.cli import main
from hydrail.controller.layers import SetBy

EXAMPLES = Path(__file__).parents[2] / "examples"
QUIET = f"{EXAMPLES}/quiet_zone.py:quiet_zone"
HOP = """
name = "One hop"
route.speed_limit_kmh = 60
route.points = [{ position_m = 0, height_m = 0 }, { position_m = 700, height_m = 4 }]
timetable.journey_time_s = 100
output.sample_s = 0.1
controller.options = { from_m = 100, to_m = 350, quiet_kw = 50 }
"""


@pytest.fixture
def hop(tmp_path):
    (tmp_path / "hop.toml").write_text(HOP)
    return tmp_path / "hop.toml"


@pytest.fixture
def naming_hop(hop):
    """It names a term beside it."""
    shutil.copy(EXAMPLES / "quiet_zone.py", hop.parent)
    hop.write_text(HOP + 'controller.terms = ["quiet_zone.py:quiet_zone"]')
    return hop


def greatest(record, column, from_m=100, to_m=350):
    places_m = record.trace["position_m"]
    return record.trace[column][(places_m >= from_m) & (places_m <= to_m)].max()


def test_the_quiet_zone_holds_at_every_instant_and_the_replans_stay_warm(short_run):
    run = hydrail.simulate(hydrail.load("short-line", {"output.sample_s": 0.1}), terms=[QUIET])
    assert greatest(short_run, "fuel_cell_kw", 300, 900) > 100
    assert greatest(run, "fuel_cell_kw", 300, 900) == pytest.approx(60, abs=0.01)
    assert np.mean([replan.solver == "osqp" for replan in run.replans]) >= 0.9
    assert run.summary.lateness_s < 1
    assert run.summary.final_soc == pytest.approx(0.5, abs=0.002)
    assert run.scenario.controller.terms == (QUIET,)
    assert "constraint quiet_zone" in run.predictions[0].binding
    assert SetBy.OWN_CONSTRAINT in run.signals["fuel_cell_set_by"]


@pytest.mark.parametrize(
    ("term", "column", "sign", "bound"),
    [
        (lambda x: x.battery_w[x.stages_between(100, 350)] <= 150e3, "battery_kw", 1, 150),
        (lambda x: x.fuel_cell_w[x.stages_between(100, 350)] >= 300e3, "fuel_cell_kw", -1, -300),
        (lambda x: x.motor_force_n[x.stages_between(100, 350)] <= 20e3, "motor_force_kn", 1, 20),
        (lambda x: x.speed_mps[x.nodes_between(100, 350)] <= 30 / 3.6, "speed_kmh", 1, 30),
    ],
)
def test_other_plain_bounds_hold_in_closed_loop(hop, term, column, sign, bound):
    run = hydrail.simulate(hop, terms=[term])
    run.trace[column] *= sign
    assert greatest(run, column) == pytest.approx(bound, rel=0.03)
    assert run.summary.completed
    assert run.summary.protection_interventions == 0


def test_plan_check_and_compare_keep_the_constraint(naming_hop, caplog, capsys, tmp_path):
    assert greatest(hydrail.plan(naming_hop, terms=[]), "fuel_cell_kw") > 100
    for margins in False, True:
        plan = hydrail.plan(naming_hop, with_margins=margins, allow_code=True)
        assert greatest(plan, "fuel_cell_kw") == pytest.approx(50, abs=0.01)
    comparison = hydrail.compare(naming_hop, ["sequential", "ecms"], allow_code=True)
    for record in comparison.hindsight, comparison.with_margins, comparison.runs["sequential"]:
        assert greatest(record, "fuel_cell_kw") == pytest.approx(50, abs=0.01)
    assert "ecms makes no plans, so it ignores controller.terms" in caplog.text

    def least_time_s(*flags):
        main(["check", str(naming_hop), "--json", "--out", str(tmp_path / "c"), *flags])
        return json.loads(capsys.readouterr().out)["least_time_s"]

    strain = f"{EXAMPLES}/quiet_zone.py:battery_strain"
    assert least_time_s("--allow-code") > least_time_s("--term", strain) + 0.1


@pytest.mark.parametrize("mode", [["--mode=lockstep"], ["--mode=realtime", "--speed=25"]])
def test_a_link_keeps_the_constraint_and_replays(naming_hop, tmp_path, mode):
    out = str(tmp_path / "out")
    assert main(["hil", "loopback", str(naming_hop), "--allow-code", "--out", out, *mode]) == 0
    run = hydrail.open_run(out)
    assert "constraint quiet_zone" in run.predictions[0].binding
    assert np.nanmedian(np.abs(run.signals["estimated_soc"] - run.trace["soc"])) < 0.002
    if "--mode=lockstep" in mode:  # in real time that depends on the machine's load
        assert greatest(run, "fuel_cell_kw") == pytest.approx(50, abs=0.1)
    assert main(["replay", out, "--allow-code", "--require-same"]) == 0


def test_a_study_varies_a_terms_weight(hop):
    study = {
        "scenarios": [hop],
        "set": {"controller.terms": [f"{EXAMPLES}/quiet_zone.py:battery_strain"]},
        "settings": {"controller.options.strain_g": {"values": [0, 0.3]}},
    }
    with pytest.raises(InputError, match=r"controller\.terms.*--allow-code"):
        hydrail.sweep(study)
    free, strained = hydrail.sweep(study, allow_code=True, workers=1).table[
        "battery_throughput_kwh"
    ]
    assert strained < 0.8 * free


@pytest.mark.parametrize(
    "command", [["run"], ["plan"], ["check"], ["compare"], ["run", "--set=controller.kind=mpc"]]
)
def test_a_term_that_only_the_file_names_is_not_loaded(naming_hop, command, capsys):
    (naming_hop.parent / "quiet_zone.py").write_text("raise SystemError('it ran')")
    assert main([*command, str(naming_hop)]) == 2
    assert "controller.terms: the scenario names" in capsys.readouterr().err


def test_a_term_that_is_not_convex_is_refused_before_the_run(hop, capsys):
    (hop.parent / "odd.py").write_text("def product(x):\n    yield x.soc * x.battery_c\n")
    out = hop.parent / "out"
    flags = [f"--set=controller.terms={hop.parent}/odd.py:product", f"--out={out}"]
    assert main(["run", str(hop), *flags]) == 2
    error = capsys.readouterr().err
    assert "The term product is not convex: it multiplies two unknowns" in error
    assert "odd.py, line 2" in error
    assert not out.exists()
    with pytest.raises(InputError, match="has no function produce; did you mean"):
        hydrail.plan(hop, terms=[f"{hop.parent}/odd.py:produce"])


def test_a_term_that_raises_on_the_way_ends_the_run_and_keeps_it(hop, tmp_path):
    def brittle(x):
        return [] if x.position_m[0] < 100 else 1 / 0

    hydrail.simulate(hop, terms=[brittle], out=tmp_path / "out")
    run = hydrail.open_run(tmp_path / "out")
    assert run.summary.failure.startswith("The term brittle failed at ")
    assert "ZeroDivisionError" in run.summary.failure
    assert run.trace["position_m"][-1] > 90
    simulation = hydrail.Simulation(hop)
    with pytest.raises(TermError, match="it gave 3"):
        hydrail.Mpc(simulation.briefing, terms=[lambda x: 3]).step(simulation.measurement)


def test_a_constraint_that_cannot_be_kept_is_refused_offline_and_logged_on_the_way(hop):
    def off(x):
        return x.fuel_cell_w[x.stages_between(100, 350)] <= 1e3  # under its least power

    with pytest.raises(InputError, match="No plan keeps the constraint off"):
        hydrail.plan(hop, terms=[off])
    run = hydrail.simulate(hop, terms=[off])
    assert run.summary.completed
    assert run.notices[0].text.startswith("no plan keeps the constraint off at ")


def test_a_constraint_that_makes_the_train_late_is_named(hop):
    def crawl(x):
        return x.speed_mps[x.nodes_between(100, 350)] <= 4

    assert hydrail.simulate(hop, terms=[crawl]).summary.gave_up.startswith("constraint crawl: ")
    with pytest.raises(hydrail.ImpossibleTimetableError, match="constraint crawl"):
        hydrail.plan(hop, terms=[crawl])


def test_a_term_from_a_file_travels_in_a_pickle(naming_hop):
    data = pickle.dumps(hydrail.Mpc(hydrail.Simulation(naming_hop, allow_code=True).briefing))
    assert b"def quiet_zone" in data
    assert pickle.loads(data).briefing.terms[0].name == "quiet_zone"


def test_the_example_strategy_switches_its_fuel_cell_and_keeps_the_limits():
    run = hydrail.simulate("short-line", controller=f"{EXAMPLES}/on_off.py:OnOff")
    own = run.signals["fuel_cell_set_by"] == SetBy.STRATEGY
    assert set(run.signals["commanded_fuel_cell_kw"][own]) == {24, 240}
    assert run.summary.lateness_s < 2
    assert run.summary.protection_interventions == 0


def test_the_safety_layer_keeps_a_reckless_strategy_within_every_limit():
    class Reckless(Strategy):
        def demand(self, now):
            return Demand(np.inf, 0, np.inf, np.inf)

    run = hydrail.simulate("short-line", controller=Reckless)
    assert run.summary.completed
    assert run.summary.max_overspeed_kmh == run.summary.protection_interventions == 0
    assert run.summary.max_stop_error_m < 0.3
    assert {SetBy.BRAKING_CURVE, SetBy.PLATFORM_STOP} < set(run.signals["motor_set_by"])


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (5.0, "Odd.demand returned 5.0, which is not a hydrail.Demand"),
        (Demand(np.nan, 0, 0, 0), "force_n = nan, which is not a number"),
        (Demand(0, 2, 1, 0), "least_fuel_cell_w above its most_fuel_cell_w"),
    ],
)
def test_a_bad_demand_ends_the_run_and_says_why(hop, answer, message):
    class Odd(Strategy):
        def demand(self, now):
            return answer if now.reading.time_s >= 2 else self.by_rule(now)

    run = hydrail.simulate(hop, controller=Odd)
    assert message in run.summary.failure
    assert run.trace["time_s"][-1] == 2
