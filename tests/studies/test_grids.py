import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

import optft
from optft.models import markov
from optft.problem.blocks.counting import extreme_design, total_amounts
from optft.problem.writer import block_data
from optft.studies.choices import choices_of, design_from
from tests.support.brute_force import failure
from tests.support.random_problems import fixed_problems
from tests.support.shorthand import ROOT, near
from tests.support.studies import INSURED, PAIR, evaluations, optima, write_study

pytestmark = pytest.mark.usefixtures("engine")

REPAIRED = {
    "measure": "availability",
    "components": {"unit": {"mtbf": "100 h", "mttr": "1 h", "cost": 1}},
    "system": "unit",
}


def test_every_combination_is_run_and_the_last_key_changes_fastest():
    rows = evaluations(vary={"p": [0.1, 0.2], "n": "1..3"}).rows
    grid = list(product([0.1, 0.2], [1, 2, 3]))
    assert [row.inputs for row in rows] == [{"p": p, "n": n} for p, n in grid]
    assert [row.metrics.unreliability for row in rows] == [near(p**n) for p, n in grid]
    assert (rows[-1], rows[1:3]) == (rows[5], [rows[1], rows[2]])


@pytest.mark.parametrize(
    ("values", "inputs", "hours"),
    [
        ({"from": 1, "to": 2, "steps": 3}, [1, 1.5, 2], [1, 1.5, 2]),
        ({"from": 100, "to": 0.01, "steps": 3, "scale": "log"}, [100, 1, 0.01], [100, 1, 0.01]),
        ({"from": "30 min", "to": "1.5 h", "steps": 3}, ["30 min", "60 min", "90 min"], [0.5, 1, 1.5]),
        (["1 h", "20 s"], ["1 h", "20 s"], [1, 1 / 180]),
        (np.arange(1, 3), [1, 2], [1, 2]),
    ],
)
def test_the_forms_of_an_axis(values, inputs, hours):
    rows = evaluations(REPAIRED, vary={"components.unit.mttr": values}).rows
    assert [row.inputs["components.unit.mttr"] for row in rows] == inputs
    assert [row.metrics.unavailability for row in rows] == [near(h / (100 + h)) for h in hours]


def test_steps_between_many_nines_keep_their_digits():
    steps = {"from": "99.9999999999999999%", "to": "99.9999999999999997%", "steps": 3}
    problem = PAIR | {"components": {"unit": {"reliability": "$p"}}, "system": "unit"}
    found = [row.metrics.unreliability for row in evaluations(problem, vary={"p": steps}).rows]
    assert found == [near(1e-18), near(2e-18), near(3e-18)]


def test_a_name_that_looks_like_a_number_stays_a_name():
    parts = {"007": {"failure_probability": 0.1}, "7": {"failure_probability": 0.2}}
    parts |= {"1.0": {"failure_probability": 0.3}, "1": {"failure_probability": 0.4}}
    for names, expected in [(["007", "7"], [0.1, 0.2]), (["1.0", "1"], [0.3, 0.4])]:
        rows = evaluations(PAIR | {"components": parts}, vary={"system": names}).rows
        assert [row.metrics.unreliability for row in rows] == [near(p) for p in expected]


def test_a_scenario_beats_an_override_which_beats_set():
    keys = {"run": "evaluate", "set": {"p": 0.5, "n": 4}, "scenarios": {"as is": None, "poor": {"p": 0.3}}}
    rows = optft.study({"problem": PAIR, **keys}, overrides={"p": 0.2}).rows
    assert [(row.inputs, row.metrics.unreliability) for row in rows] == [
        ({"scenario": "as is"}, near(0.2**4)),
        ({"scenario": "poor"}, near(0.3**4)),
    ]


def test_an_infeasible_run_is_a_row_and_the_others_go_on():
    problem = PAIR | {"require": {"unreliability": 0.002}}
    rows = optima(problem, set={"n": "1..3"}, vary={"p": [0.01, 0.5, 0.1]}).rows
    assert [(row.status, row.metrics and row.metrics.cost) for row in rows] == [
        ("optimal", 2),
        ("infeasible", None),
        ("optimal", 3),
    ]
    assert "require.unreliability" in rows[1].message


def test_a_failing_run_is_a_row_and_the_others_go_on():
    growing = {"growth": {"model": "jelinski-moranda", "faults": 3, "rate": 0.1}}
    problem = {"measure": "reliability", "horizon": 10, "frame": 1, "components": {"a": growing}}
    problem |= {"system": {"scheme": "distributed-n-version", "n": 3, "of": "a"}}
    scenarios = {"growing": {}, "steady": {"components.a": {"failure_rate": 0.1}}}
    first, second = evaluations(problem, scenarios=scenarios).rows
    assert (first.status, first.metrics, second.status) == ("failed", None, "evaluated")
    assert "optft simulate" in first.message


def test_a_run_that_is_cut_short_is_marked():
    study = optima(str(ROOT / "problems" / "fyffe.yaml"), options={"time_limit": 1e-9}, vary={"mix": ["any"]})
    assert study.rows[0].stopped == "time limit"
    assert study.rows[0].status in ("feasible", "unknown")


def test_fronts_give_a_line_for_each_point():
    study = optima(PAIR, run="pareto", options={"designs": True}, set={"n": "1..3"}, vary={"p": [0.1, 0.2]})
    frame = study.to_frame()
    assert list(zip(frame.p, frame.point, frame.unreliability, strict=True)) == [
        (p, n, near(p**n)) for p in (0.1, 0.2) for n in (1, 2, 3)
    ]
    assert [point["design"]["n"] for point in study.rows[0].points] == [1, 2, 3]


def test_simulation_gives_intervals():
    frame = optima(PAIR, run="simulate", options={"runs": 4000, "seed": 3}, vary={"p": [0.3, 0.5]}).to_frame()
    assert list(frame.unreliability) == pytest.approx([0.09, 0.25], abs=0.03)
    assert (frame.unreliability_low < frame.unreliability_high).all()


def test_the_table_has_bare_numbers_and_no_two_columns_alike():
    problem = REPAIRED | {"parameters": {"cost": 1, "repair": 1}}
    problem["components"] = {"unit": {"mtbf": 100, "mttr": "$repair", "cost": "$cost"}}
    frame = evaluations(problem, vary={"cost": [5], "repair": ["30 min", "2 h"]}).to_frame()
    assert list(frame.columns[:4]) == ["input.cost", "repair (min)", "status", "cost"]
    assert list(frame["repair (min)"]) == [30, 120]


def test_a_design_keeps_its_number_when_only_its_figures_change():
    study = optima(vary={"system.common_cause": ["0.1%", "0.2%"], "price": [200, 20, 21]})
    assert [row.design_number for row in study.rows] == [1, 2, 2, 1, 2, 2]
    assert [(each["design"]["n"], each["rows"]) for each in study.designs] == [(1, 2), (2, 4)]


def test_designs_that_differ_only_in_a_setting_have_different_numbers():
    offers = [
        {"scheme": "parallel", "n": 2, "of": "unit", "common_cause": share, "cost": cost}
        for share, cost in [("50%", 0), ("1%", "$price")]
    ]
    problem = INSURED | {"components": {"unit": {"failure_probability": 0.1}}, "system": {"choose": offers}}
    assert [row.design_number for row in optima(problem, vary={"price": [1, 2, 500]}).rows] == [1, 1, 2]


@settings(max_examples=40)
@given(fixed_problems())
def test_choices_identify_a_design_and_rebuild_it_in_another_load(data):
    problem, again = optft.load(data), optft.load(data)
    for largest in (False, True):
        for weight in (lambda block: total_amounts(block)[0], lambda block: len(str(block_data(block)))):
            design = extreme_design(problem.system, weight, largest)
            rebuilt = design_from(choices := choices_of(design, problem.system), again.system)
            assert choices_of(rebuilt, again.system) == choices
            found, expected = (failure(block_data(each), data["components"]) for each in (rebuilt, design))
            assert (total_amounts(rebuilt), found) == (total_amounts(design), expected)


def test_runs_that_differ_in_a_limit_solve_each_chain_once(monkeypatch):
    problem = REPAIRED | {"system": {"scheme": "parallel", "n": "1..5", "of": "unit"}}
    moves = [["up", "down", "13/h"], ["down", "up", "987/h"]]
    chain = {"start": "up", "down": ["down"], "transitions": moves}
    problem["components"] = {"unit": {"markov": chain, "cost": 1}}
    calls, solve = [], markov.settled
    monkeypatch.setattr(markov, "settled", lambda chain: calls.append(chain) or solve(chain))
    rows = optima(problem, vary={"budget.cost": "1..5"}).rows
    assert len(calls) == 1
    assert [row.metrics.unavailability for row in rows] == [near(0.013**n) for n in range(1, 6)]


def test_an_open_range_follows_each_runs_budget():
    rows = optima(PAIR, set={"n": "1.."}, vary={"budget.cost": [2, 5, 3]}).rows
    assert [row.design["n"] for row in rows] == [2, 5, 3]


def test_tables_are_read_beside_the_problem_and_may_hold_parameters(tmp_path):
    (tmp_path / "moves.csv").write_text("from,to,rate\nup,down,$rate\ndown,up,1\n")
    chain = {"markov": {"start": "up", "down": ["down"], "transitions": "moves.csv"}}
    problem = REPAIRED | {"parameters": {"rate": 1}, "components": {"unit": chain}}
    rows = optft.study(write_study(tmp_path, problem, run="evaluate", vary={"rate": [1, 3]})).rows
    assert [row.metrics.unavailability for row in rows] == [near(1 / 2), near(3 / 4)]


def test_an_infinite_figure_is_null_in_json():
    problem = {
        "measure": "reliability",
        "horizon": 1,
        "components": {"a": {"failure_rate": 1}},
        "system": "a",
    }
    study = evaluations(problem, vary={"components.a.failure_rate": [0]})
    assert study.rows[0].metrics.mttf == math.inf
    assert study.to_dict()["rows"][0]["metrics"]["mttf"] is None


def test_a_log_axis_between_nines_has_equal_steps_in_nines():
    problem = PAIR | {"components": {"unit": {"reliability": "$p"}}}
    study = evaluations(problem, vary={"p": {"from": "1 nines", "to": "4 nines", "steps": 4, "scale": "log"}})
    assert [row.metrics.unreliability for row in study.rows] == [near(0.01**n) for n in range(1, 5)]


@pytest.mark.parametrize("run", ["solve", "pareto"])
def test_a_study_of_a_continuous_decision_has_a_design_in_each_row(run):
    part = {"failure_probability": "= 1 / $x", "cost": "$x"}
    problem = PAIR | {"components": {"unit": part}, "decide": {"x": {"from": 2, "to": 30}}}
    study = optft.study({"problem": problem, "run": run, "vary": {"budget.cost": [7, 13]}})
    assert len(study.designs) == 2
    if run == "solve":
        assert [row.metrics.unreliability for row in study.rows] == [near(4 / 49, 1e-6), near(4 / 169, 1e-6)]
