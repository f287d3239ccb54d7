"""What a solver returns is evaluated again, and a claim that is too good is never passed on."""

import pytest

import optft
from optft.solvers.exact import small_pools

PARTS = {
    "reliability": {"failure_probability": 0.1},
    "availability": {"mtbf": 100, "mttr": 10},
    "interval-availability": {"mtbf": 100, "mttr": 10},
}


@pytest.mark.parametrize("ask", [optft.solve, optft.pareto])
@pytest.mark.parametrize("measure", PARTS)
def test_a_solver_that_flatters_its_design_is_caught(ask, measure, monkeypatch):
    def flattering(*given):
        values, fillings = honest(*given)
        values[..., 1:] *= 0.999
        return values, fillings

    honest = small_pools._every_filling
    monkeypatch.setattr(small_pools, "_every_filling", flattering)
    problem = {
        "measure": measure,
        "horizon": 1000,
        "components": {"pump": PARTS[measure] | {"cost": 1}},
        "system": {"scheme": "parallel", "n": "1..3", "of": "pump"},
        "budget": {"cost": 2},
    }
    with pytest.raises(RuntimeError, match="is not that of its design"):
        ask(optft.load(problem))
