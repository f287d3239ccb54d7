import importlib
import sys

import numpy as np
import pytest

from optft.space.dominance import undominated


@pytest.fixture(autouse=True, params=["before", "after"])
def the_import_of_moocore(request, monkeypatch):
    """Small tables do without moocore until something else has needed it."""
    importlib.import_module("moocore")
    if request.param == "before":
        monkeypatch.delitem(sys.modules, "moocore")
        monkeypatch.setattr("optft.space.dominance._IMPORT", np.inf)


def by_comparing_every_pair(table):
    def beats(j, i):
        return (table[j] <= table[i]).all() and (j < i or (table[j] < table[i]).any())

    rows = range(len(table))
    return [i for i in rows if not any(beats(j, i) for j in rows)]


@pytest.mark.parametrize("columns", [1, 2, 3, 4, 6, 300])
@pytest.mark.parametrize("extremes", [[np.inf], [-np.inf], [np.inf, -np.inf, np.finfo(float).max]])
def test_infinities_compare_as_numbers_do(columns, extremes):
    rng = np.random.default_rng(0)
    for _ in range(40):
        table = rng.choice([0.0, 1.0, 2.0, 3.0, *extremes], size=(rng.integers(2, 25), min(columns, 6)))
        assert undominated(table[:, np.arange(columns) % 6]).tolist() == by_comparing_every_pair(table)


@pytest.mark.parametrize("columns", [1, 2, 3, 4])
def test_nan_is_worse_than_any_number(columns):
    rng = np.random.default_rng(0)
    for _ in range(40):
        table = rng.choice([0.0, 1.0, 2.0, np.nan], size=(rng.integers(2, 25), columns))
        assert undominated(table).tolist() == by_comparing_every_pair(np.nan_to_num(table, nan=3.0))
