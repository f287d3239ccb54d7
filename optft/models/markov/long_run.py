"""Steady states, long-run frequencies and mean times to failure."""

import math
from typing import NamedTuple

import numpy as np

from optft.models.chance import Array, Chance, Mask
from optft.models.errors import ModelError
from optft.models.markov.chain import Chain
from optft.models.markov.graph import Graph
from optft.models.markov.stationary import long_run_shares


def steady_state(chain: Chain) -> Chance:
    """The long-run probabilities of being down and up."""
    graph, closed = _recurrent(chain)
    return Chance.of(*long_run_shares(graph, chain.down[closed]))


class LongRun(NamedTuple):
    """A steady state, and how often the chain comes back up, or None if that needs a solution of its own."""

    chance: Chance
    recoveries: float | None


def settled(chain: Chain) -> LongRun:
    """The steady state, with what one solution can tell of its outages."""
    graph, closed = _recurrent(chain)
    fastest, weights = _rates_out(chain, chain.recoveries, closed)
    fails, works, share = long_run_shares(graph, chain.down[closed], weights).tolist()
    return LongRun(Chance.of(fails, works), None if math.isnan(share) else fastest * share)


def frequency(chain: Chain, counted: Mask) -> float:
    """The long-run frequency of these transitions: each source's share of time, times its rate."""
    graph, closed = _recurrent(chain)
    fastest, weights = _rates_out(chain, counted, closed)
    return fastest * float(long_run_shares(graph, weights)[0])


def require_single_steady_state(chain: Chain) -> None:
    """Raise ModelError if the long run depends on the path taken."""
    _closed_class(chain, Graph.of(chain))


def mean_time_to_failure(chain: Chain) -> float:
    """The mean time to the first down state: infinite unless failure is certain."""
    if chain.down[0]:
        return 0.0
    graph = Graph.of(chain).until(chain.down)
    failed = graph.size - 1
    if not graph.reverse().reached_from(failed).all():
        return math.inf
    # Start afresh after each failure: the time up is to the time down as a life is to a renewal.
    renewal = float(graph.rates.max())
    sources, targets = np.append(graph.sources, failed), np.append(graph.targets, 0)
    renewed = Graph(graph.size, sources, targets, np.append(graph.rates, renewal))
    fails, works = long_run_shares(renewed, np.arange(graph.size) == failed).tolist()
    return float(works / renewal / fails) if fails else math.inf


def _recurrent(chain: Chain) -> tuple[Graph, Mask]:
    """The graph of the states that the chain keeps coming back to, and which of the chain's they are."""
    graph = Graph.of(chain)
    closed = _closed_class(chain, graph)
    return graph.within(closed), closed


def _rates_out(chain: Chain, counted: Mask, states: Mask) -> tuple[float, Array]:
    """The greatest rate at which one of the states takes a counted transition, and each one's share of it."""
    rates = np.bincount(chain.sources, chain.rates * counted, len(chain))[states]
    fastest = float(rates.max())
    return fastest, rates / (fastest or 1.0)


def _closed_class(chain: Chain, graph: Graph) -> Mask:
    """The states of the chain's one closed class. Raises ModelError if it has several."""
    everywhere, backwards = np.ones(graph.size, dtype=bool), graph.reverse()
    if backwards.reached_from(0).all():
        return graph.reached_from(0)
    first = graph.closed_state(everywhere)
    elsewhere = ~backwards.reached_from(first)
    if elsewhere.any():
        one, other = (chain.states[state] for state in sorted((first, graph.closed_state(elsewhere))))
        raise ModelError(
            f"its Markov chain has no single steady state: it can end up in {one!r} or in {other!r}, "
            "and neither leads to the other"
        )
    return graph.reached_from(first)
