"""Schemes whose members fail independently, against enumeration in exact fractions."""

from fractions import Fraction
from math import comb

import mpmath as mp
import pytest
from hypothesis import assume, given

import optft
from tests.support import brute_force
from tests.support.random_problems import fixed_problems
from tests.support.shorthand import metrics, near, problem

UNEQUAL = {
    name: {"failure_probability": p} for name, p in zip("abcde", [0.3, 0.02, 1e-5, 0.6, 0.11], strict=True)
}


def unit(failure_probability):
    return {"unit": {"failure_probability": failure_probability}}


def too_few(q, n, k):
    return sum(comb(n, up) * (1 - q) ** up * q ** (n - up) for up in range(k))


@given(fixed_problems())
def test_any_nested_design_in_both_tails(data):
    assume(optft.check(optft.load(data)).designs < 300)
    design = brute_force.designs(data["system"], data["components"])[-1]
    found = optft.evaluate(optft.load({**data, "system": design})).metrics
    fails = brute_force.failure(design, data["components"])
    assert (found.unreliability, found.reliability) == (near(fails, 1e-10), near(1 - fails, 1e-10))


@pytest.mark.parametrize("related_pair", [1e-9, 0.03, 0.9, 1])
@pytest.mark.parametrize("k", [1, 2, 3, 5])
def test_related_pairs_among_unequal_versions(k, related_pair):
    design = {"scheme": "n-version", "k": k, "members": [*UNEQUAL], "related_pair": related_pair}
    design |= {"adjudicator": 1e-7, "related_all": 2e-8}
    fails, found = brute_force.failure(design, UNEQUAL), metrics(design, UNEQUAL)
    assert (found.unreliability, found.reliability) == (near(fails), near(1 - fails))


def test_related_pairs_among_hundreds_of_versions():
    """All must work, so none may fail and no pair may be struck."""
    design = {"scheme": "n-version", "n": 300, "k": 300, "of": "unit", "related_pair": 1e-3}
    assert metrics(design, unit(0.01)).reliability == near(0.99**300 * 0.999 ** comb(300, 2), 1e-10)


@pytest.mark.parametrize(
    ("n", "k", "q"), [(4, 1, "1e-6"), (200, 180, "0.01"), (50, 49, "0.9"), (900, 450, "0.3")]
)
def test_k_of_n_keeps_both_tails(n, k, q):
    found, fails = (
        metrics({"scheme": "k-of-n", "n": n, "k": k, "of": "unit"}, unit(q)),
        too_few(Fraction(q), n, k),
    )
    assert (found.unreliability, found.reliability) == (near(fails), near(1 - fails))


def test_a_complement_is_taken_in_decimal():
    assert metrics("a", {"a": {"reliability": "99.9999999999%"}}).unreliability == near(1e-12, 1e-15)


@pytest.mark.parametrize("n", [2, 3, 7])
def test_the_closed_form_of_a_recovery_block(n):
    p, v, pairs = Fraction("0.2"), Fraction("0.01"), comb(n, 2)
    block = {
        "scheme": "recovery-block",
        "n": n,
        "of": "unit",
        "model": "disjoint-products",
        "related_pair": 0.01,
    }
    assert metrics(block, unit(0.2)).unreliability == near(pairs * v * p ** (n - 2) + p**n * (1 - v) ** pairs)


@pytest.mark.parametrize("n", [5, 7, 11])
def test_the_closed_form_of_n_versions(n):
    p, v, pairs, k = Fraction("0.2"), Fraction("0.001"), comb(n, 2), (n + 1) // 2
    by_pair = pairs * v * p ** (k - 2) * sum(comb(k - 3 + i, i) * (1 - p) ** i for i in range(k))
    block = {"scheme": "n-version", "n": n, "of": "unit", "model": "disjoint-products", "related_pair": 0.001}
    assert metrics(block, unit(0.2)).unreliability == near(by_pair + (1 - v) ** pairs * too_few(p, n, k))


@pytest.mark.parametrize(
    "keys",
    [{"model": "disjoint-products", "related_pair": 0.9}, {"model": "independent", "adjudicator": 0.9}],
)
def test_the_approximations_are_capped_at_certain_failure(keys):
    found = metrics({"scheme": "n-version", "n": 5, "of": "unit", **keys}, unit(0.8))
    assert (found.unreliability, found.reliability) == (1, 0)


def test_a_lone_member_pays_for_no_adjudicator_but_keeps_related_all():
    parts = {"a": {"failure_probability": 0.1, "cost": 3}, "voter": {"failure_probability": 0.2, "cost": 50}}
    block = {"scheme": "n-version", "of": "a", "adjudicator": "voter", "related_all": 0.01, "cost": 7}
    one, three = (metrics({**block, "n": n}, parts) for n in (1, 3))
    assert (one.cost, one.reliability) == (3, near(0.9 * 0.99))
    assert (three.cost, three.reliability) == (66, near(0.99 * 0.8 * 0.972))


@pytest.mark.parametrize(("q", "beta"), [("0.1", "0.05"), ("1e-9", "1e-6"), ("0.3", "1")])
def test_common_cause_splits_the_hazard(q, beta):
    with mp.workdps(60):
        together, alone = (1 - (1 - mp.mpf(q)) ** share for share in (mp.mpf(beta), 1 - mp.mpf(beta)))
        expected = together + (1 - together) * too_few(alone, 4, 2)
    block = {"scheme": "k-of-n", "k": 2, "n": 4, "of": "unit", "common_cause": beta}
    assert metrics(block, unit(q)).unreliability == near(expected)


def test_a_bridge_from_edges_is_the_bridge_from_paths():
    members = dict(zip("abcde", "abcde", strict=True))
    paths = {"scheme": "network", "members": members, "paths": [[*p] for p in ("ac", "bd", "aed", "bec")]}
    edges = [
        ["in", "a"],
        ["in", "b"],
        *([*e] for e in ("ac", "bd", "ae", "be", "ec", "ed")),
        ["c", "out"],
        ["d", "out"],
    ]
    by_edges = metrics({"scheme": "network", "members": members, "edges": edges}, UNEQUAL)
    assert by_edges.unreliability == near(brute_force.failure(paths, UNEQUAL))


def test_each_group_draws_on_the_group_at_any_depth():
    parts = {"a": {"reliability": 0.9, "group": "g"}, "b": {"reliability": 0.8, "group": "h"}}
    inner = {"scheme": "parallel", "n": 2}
    found = metrics({"each_group": {"scheme": "k-of-n", "k": 2, "n": 2, "of": inner}}, parts)
    assert found.reliability == near(0.99**2 * 0.96**2)


def test_related_all_on_inner_blocks_alone_is_warned_of():
    inner = {"scheme": "recovery-block", "n": 2, "of": "unit", "related_all": 1e-6}
    outer = {"scheme": "n-version", "n": 3, "of": inner}
    assert "move related_all out" in problem(outer, unit(0.1)).warnings[0]
    assert not problem({**outer, "related_all": 1e-6}, unit(0.1)).warnings
    assert not problem({**outer, "n": 1}, unit(0.1)).warnings


def test_blocks_with_the_same_keys_are_each_judged_in_their_place():
    def stages(*shares):
        blocks = [{"scheme": "parallel", "n": 2, "of": "pump", "common_cause": share} for share in shares]
        return problem({"series": blocks}, {"pump": {"reliability": 0.9}})

    with pytest.raises(optft.InputError, match=r"(?s)series\.0\.common_cause.*series\.2\.common_cause"):
        stages("150%", "0", "150%")
    found = optft.evaluate(stages("0", "100%", "0")).metrics
    assert found.reliability == near(0.99 * 0.9 * 0.99)
