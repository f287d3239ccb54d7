"""The steady state of a chain in which every state leads to every other."""

import math

import numpy as np

from optft.models.chance import Array, Mask
from optft.models.errors import ModelError
from optft.models.markov.graph import Graph
from optft.models.markov.gth import Step, eliminate_dense, rewards_until_leak, times_until_leak
from optft.models.markov.limits import MAX_WORK, NEGLIGIBLE, SMALL, TOLERANCE

# Every state is given this rate back to the root, relative to the fastest exit. Then no pivot is zero
# and no time overflows. It also outweighs all that underflow takes, so one bound covers both.
RESTART = 2.0**-1020
MAX_ROOTS = 3
# The work to risk on iterating before elimination, for each transition.
FIRST_TRY = 4e-6


def long_run_shares(graph: Graph, down: Mask | Array, *further: Array) -> Array:
    """The shares of time down and up, then the mean of each further weight. A state may be partly down.

    Weights are from 0 to 1. A further mean comes at little cost, and is NaN if it is not sure by then.
    """
    weights = np.column_stack([down, 1.0 - down, *further])
    if (weights[:, 0] == weights[0, 0]).all():
        return np.where((weights == weights[0]).all(axis=0), weights[0], np.nan)
    graph = graph._replace(rates=np.ldexp(graph.rates, -math.frexp(graph.exit_rates().max())[1]))
    shares = _by_elimination(graph, weights) if graph.size <= SMALL else _by_sparse_methods(graph, weights)
    if shares is None:
        raise ModelError(
            f"its Markov chain of {graph.size:,} states is too densely linked to solve; "
            "merge states that behave alike, or split it into independent blocks"
        )
    return shares


def _by_sparse_methods(graph: Graph, weights: Array) -> Array | None:
    from optft.models.markov.iteration import shares_by_iteration

    # The chains that fill in worst, those with many links to a state, tend to mix fastest.
    shares = None
    if len(graph.rates) > 6 * graph.size:
        shares = shares_by_iteration(graph, weights, min(FIRST_TRY * len(graph.rates), MAX_WORK))
    if shares is None:
        shares = _by_elimination(graph, weights)
    return shares_by_iteration(graph, weights, MAX_WORK) if shares is None else shares


def _by_elimination(graph: Graph, weights: Array) -> Array | None:
    """The means of the weights in one regeneration cycle, from a root state back to it."""
    root = 0
    for _ in range(MAX_ROOTS):
        others = np.arange(graph.size) != root
        steps = _eliminate(graph.within(others), graph.rates_into(~others)[others] + RESTART)
        if steps is None:
            return None
        departures = graph.reverse().rates_into(~others)[others]
        until_return = rewards_until_leak(steps, weights[others])
        cycle = weights[root] + departures @ until_return
        shares: Array = cycle / cycle[:2].sum()
        # A spurious restart misplaces no more time than the longest way back to the root.
        misplaced = RESTART * until_return[:, :2].sum(axis=1).max()
        is_sure = misplaced <= np.maximum(TOLERANCE * shares, NEGLIGIBLE)
        if is_sure[:2].all():
            return np.where(is_sure, shares, np.nan)
        # The root is hardly ever visited. Take the state where the chain spent most time instead.
        root = int(np.flatnonzero(others)[times_until_leak(steps, departures).argmax()])
        del steps
    raise ModelError(
        "its Markov chain moves between some of its states too rarely for floating-point numbers to express"
    )


def _eliminate(graph: Graph, leak: Array) -> list[Step] | None:
    if graph.size <= SMALL:
        return eliminate_dense(graph.dense(), np.arange(graph.size), graph.size, leak)
    from optft.models.markov.sparse_gth import eliminate_sparse

    return eliminate_sparse(graph.sparse(), leak)
