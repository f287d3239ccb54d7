"""Large chains whose answers are known, one or more for each sparse method."""

import math
from dataclasses import replace
from functools import reduce

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from optft.models.behaviour import GivenChain
from optft.models.errors import ModelError
from optft.models.markov import (
    Chain,
    frequency,
    interval_mean,
    long_run,
    mean_time_to_failure,
    settled,
    steady_state,
    survival,
    transient,
)


def assert_close(actual, expected, tolerance=1e-11):
    assert_allclose(np.array(actual), np.array(expected, dtype=float), rtol=tolerance, atol=1e-250)


def independent(axes, is_down):
    """Birth-death processes side by side. An axis is its upward and its downward rates."""
    shape = [len(upward) + 1 for upward, _ in axes]
    place = np.indices(shape).reshape(len(shape), -1)
    sources, targets, rates = [], [], []
    for axis, (upward, downward) in enumerate(axes):
        lower = np.flatnonzero(place[axis] < len(upward))
        upper = lower + math.prod(shape[axis + 1 :])
        sources += [lower, upper]
        targets += [upper, lower]
        rates += [np.take(upward, place[axis, lower]), np.take(downward, place[axis, lower])]
    return Chain(
        tuple(range(place.shape[1])), *map(np.concatenate, (sources, targets, rates)), is_down(place)
    )


def queue(length, arrival, service=1.0):
    return np.full(length, arrival), np.full(length, service)


def units(count, failure, repair):
    return failure * np.arange(count, 0.0, -1), repair * np.arange(1.0, count + 1)


def queue_tail(length, ratio, threshold):
    with mp.workdps(400):
        ratio = mp.mpf(ratio)
        fails = (ratio**threshold - ratio ** (length + 1)) / (1 - ratio ** (length + 1))
        return fails, 1 - fails


def binomial_tails(count, chance, threshold):
    terms = [mp.binomial(count, k) * chance**k * (1 - chance) ** (count - k) for k in range(threshold + 150)]
    return sum(terms[threshold:]), sum(terms[:threshold])


def unit_down(failure, repair, time):
    return mp.mpf(failure) / (failure + repair) * -mp.expm1(-(failure + repair) * mp.mpf(time))


def with_exit(chain, rates):
    """The chain with one more state, down and final, entered from the others at these rates."""
    size = len(chain)
    sources, targets = np.append(chain.sources, np.arange(size)), np.append(chain.targets, [size] * size)
    return Chain(
        tuple(range(size + 1)), sources, targets, np.append(chain.rates, rates), np.arange(size + 1) == size
    )


@pytest.mark.parametrize(("ratio", "threshold"), [(0.5, 332), (2.0, 99_668), (0.999, 50_000)])
def test_long_birth_death_chain(ratio, threshold):
    chain = independent([queue(99_999, ratio)], lambda place: place[0] >= threshold)
    assert_close(steady_state(chain), queue_tail(99_999, ratio, threshold))


def test_weight_in_the_middle_of_a_long_chain():
    chain = independent([units(20_001, 1.0, 1.0)], lambda place: place[0] > 10_000)
    assert_close(steady_state(chain), [0.5, 0.5])


def test_mean_time_along_a_long_chain():
    def life(length, ratio):
        return mean_time_to_failure(independent([queue(length, ratio)], lambda place: place[0] == length))

    assert_close(life(50_000, 1.0), 50_000 * 50_001 / 2)
    assert_close(life(900, 0.5), 2**902 - 4 - 1800)
    assert life(5000, 0.5) == math.inf


@pytest.mark.parametrize(("side", "dimensions", "ratio"), [(100, 2, 0.1), (60, 2, 1e9), (15, 3, 0.9)])
def test_stiff_grids(side, dimensions, ratio):
    axes = [queue(side, ratio * speed, speed) for speed in (2.0**-30, 1.0, 4.0)[:dimensions]]
    chain = independent(axes, lambda place: place[0] >= side - 2)
    assert_close(steady_state(chain), queue_tail(side, ratio, side - 2), 1e-13)


def test_mean_time_across_a_stiff_grid():
    chain = independent([queue(80, 0.5), queue(80, 1e9, 2e9)], lambda place: place[0] == 80)
    assert_close(mean_time_to_failure(chain), 2**82 - 4 - 160, 1e-13)


def test_mean_time_with_a_hub():
    grid = independent([queue(70, 1.0)] * 2, lambda place: place[0] < 0)
    assert_close(mean_time_to_failure(with_exit(grid, np.full(len(grid), 1e-20))), 1e20, 1e-13)


@pytest.mark.parametrize("size", [120, 900])
def test_one_way_cycles_of_equal_flow(size):
    # Each state's weight is then in inverse proportion to its speed.
    random = np.random.default_rng(size)
    cycles = [random.permutation(size) for _ in range(3)]
    speed = 10 ** random.uniform(-9, 0, size)
    sources, targets = np.concatenate(cycles), np.concatenate([np.roll(cycle, 1) for cycle in cycles])
    down = speed > 0.1
    chain = Chain(
        tuple(range(size)), sources, targets, speed[sources] * np.repeat([1, 1e-4, 1e-9], size), down
    )
    assert_close(
        steady_state(chain), np.array([sum(1 / speed[down]), sum(1 / speed[~down])]) / sum(1 / speed)
    )


def test_a_star():
    rows = [row for leaf in range(1, 1000) for row in ((0, leaf, 1e-260), (leaf, 0, 1.0))]
    assert_allclose(steady_state(Chain.listed(0, rows, range(1, 1000))).fails, 999e-260, rtol=1e-13)


def test_many_distinct_units_in_the_long_run():
    failures = np.geomspace(1e-7, 1e-3, 15)
    chain = independent([units(1, failure, 1.0) for failure in failures], lambda place: place.all(axis=0))
    assert_close(steady_state(chain), [np.prod(failures / (1 + failures)), 1])


def test_many_busy_units_in_the_long_run():
    chain = independent([units(1, 1.0, 1.0)] * 14, lambda place: place.all(axis=0))
    assert_close(steady_state(chain), [2.0**-14, 1 - 2.0**-14], 1e-13)


@pytest.mark.parametrize("count", [40, 20_000])
def test_outages_cost_no_second_solution_however_many_rates_there_are(count, monkeypatch):
    # Each odd state is down, and leaves at a rate of its own. So half of all moves end an outage.
    chain = independent([units(count, 1.0, 3.0)], lambda place: place[0] % 2 == 1)
    moves = count * (3 / 4 * 1.0 + 1 / 4 * 3.0)
    assert_close(frequency(chain, chain.recoveries), moves / 2)
    solutions, solve = [], long_run.long_run_shares
    monkeypatch.setattr(long_run, "long_run_shares", lambda *given: solutions.append(1) or solve(*given))
    part = GivenChain(chain)
    assert_close([part.repair_frequency(), part.steady_state().fails], [moves / 2, (1 - 0.5**count) / 2])
    assert len(solutions) == 1


def test_outages_of_a_chain_that_is_iterated():
    failures = np.geomspace(1e-7, 1e-3, 15)
    chain = independent([units(1, failure, 2.0) for failure in failures], lambda place: place.all(axis=0))
    assert_close(settled(chain).recoveries, 15 * 2.0 * np.prod(failures / (2 + failures)))


def test_a_frequency_that_settles_later_than_the_shares_gets_a_solution_of_its_own():
    # A slow switch doubles the pace of the unit that matters, and so leaves its share of time down alone.
    axes = [units(1, 1.0, 3.0), units(1, 1e-15, 1e-15), *[units(1, 1.0, 1.0)] * 8]
    plain = independent(axes, lambda place: place[0] == 1)
    is_doubled = (plain.down[plain.sources] != plain.down[plain.targets]) & (plain.sources // 256 % 2 == 1)
    chain = replace(plain, rates=plain.rates * (1 + is_doubled))
    assert settled(chain).recoveries is None
    assert_close(GivenChain(chain).repair_frequency(), 3 / 4 * 1.5)


def test_a_slow_part_does_not_deceive_the_iteration():
    chain = independent([units(1, 1e-20, 3e-20)] + [units(1, 1.0, 1.0)] * 9, lambda place: place[0] == 1)
    assert_close(steady_state(chain), [0.25, 0.75], 1e-13)


def test_fill_in_with_a_slow_part_is_refused(monkeypatch):
    monkeypatch.setattr("optft.models.markov.stationary.MAX_WORK", 2.0)
    chain = independent([units(1, 1e-9, 1e-9)] + [units(1, 1.0, 1.0)] * 15, lambda place: place[0] == 1)
    with pytest.raises(ModelError, match="65,536 states is too densely linked"):
        steady_state(chain)


def test_a_long_chain_that_stays_near_its_start():
    times = [0, 1e-3, 1.0, 30.0, 1e60]
    chain = independent([units(99_999, 1e-9, 1.0)], lambda place: place[0] >= 20)
    with mp.workdps(30):
        expected = [binomial_tails(99_999, unit_down(1e-9, 1.0, time), 20) for time in times]
    assert_close(np.transpose(transient(chain, times)), expected)


def test_a_stiff_chain_of_middling_size():
    times = [1e-3, 1e5, 1e9, 1e11, 1e30]
    chain = independent([units(19, 1e-9, 3e-9), units(19, 1.0, 1.0)], lambda place: place[0] >= 15)
    with mp.workdps(30):
        expected = [binomial_tails(19, unit_down(1e-9, 3e-9, time), 15) for time in times]
    assert_close(np.transpose(transient(chain, times)), expected)


def test_a_long_line_of_stages():
    stages, times = 3000, [1900.0, 3000.0, 3900.0]
    chain = independent([queue(stages, 1.0, 0.0)], lambda place: place[0] == stages)
    fails = [mp.gammainc(stages, 0, time, regularized=True) for time in times]
    works = [mp.gammainc(stages, time, mp.inf, regularized=True) for time in times]
    assert_close(survival(chain, times), [fails, works])


def test_many_distinct_units_without_repair():
    failures, times = np.linspace(1, 2, 12), np.geomspace(1e-3, 1e60, 200)
    chain = independent([units(1, failure, 0.0) for failure in failures], lambda place: place.all(axis=0))
    with mp.workdps(300):
        fails = [mp.fprod(-mp.expm1(-mp.mpf(rate) * min(time, 1e4)) for rate in failures) for time in times]
        assert_close(survival(chain, times), [fails, [1 - chance for chance in fails]])


def test_many_distinct_units_over_time():
    failures, times = np.geomspace(1e-9, 1e-3, 11), np.append(np.geomspace(1e-3, 1e60, 200), 0)
    chain = independent(
        [units(1, failure, 1.0) for failure in failures], lambda place: place[-3:].all(axis=0)
    )
    fails = reduce(
        np.multiply, [-np.expm1(-(1 + rate) * times) * rate / (1 + rate) for rate in failures[-3:]]
    )
    assert_close(transient(chain, times), [fails, 1 - fails])


@pytest.mark.parametrize("horizon", [0.5, 60.0, 1e6, 1e18, 5.3e19])
def test_a_stiff_pair_among_many_busy_units(horizon):
    axes = [units(2, 1e-9, 1.0)] + [units(1, 0.5, 1.0)] * 10
    chain = independent(axes, lambda place: place[0] == 2)
    never_repaired = independent([(axes[0][0], [1.0, 0.0]), *axes[1:]], lambda place: place[0] == 2)
    with mp.workdps(120):
        failure = mp.mpf(1e-9)
        root = mp.sqrt((1 + 3 * failure) ** 2 - 8 * failure**2)
        slow, fast = (1 + 3 * failure - root) / 2, (1 + 3 * failure + root) / 2
        works = (fast * mp.exp(-slow * horizon) - slow * mp.exp(-fast * horizon)) / root
        mean = (
            (slow / fast * mp.expm1(-fast * horizon) - fast / slow * mp.expm1(-slow * horizon))
            / root
            / horizon
        )
        assert_close(survival(chain, horizon), [1 - works, works])
        assert_close(interval_mean(never_repaired, horizon), [1 - mean, mean])


@pytest.mark.parametrize("horizon", [2.0, 1e3, 1e40])
def test_interval_mean_among_many_busy_units(horizon):
    chain = independent([units(1, 1e-18, 1.0)] + [units(1, 0.5, 1.0)] * 10, lambda place: place[0] == 1)
    assert_close(interval_mean(chain, horizon), [1e-18 * (1 + math.expm1(-horizon) / horizon), 1])


def test_a_large_chain_with_a_slow_part_is_refused(monkeypatch):
    monkeypatch.setattr("optft.models.markov.curves.NEIGHBOURHOODS", (100,))
    chain = independent([units(1, 1e-9, 1e-9)] + [units(1, 1.0, 1.0)] * 12, lambda place: place[0] == 1)
    with pytest.raises(ModelError, match="too many steps"):
        transient(chain, [1e9])
