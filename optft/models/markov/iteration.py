"""Steady states by power iteration, for chains that mix in few jumps, however richly they are linked."""

import numpy as np
from scipy.sparse import eye_array

from optft.models.chance import Array
from optft.models.markov.convergence import CHECK_EVERY, Convergence, ratio_gap
from optft.models.markov.graph import Graph
from optft.models.markov.limits import NEGLIGIBLE, TOLERANCE, sparse_work

# The chance of staying put, which keeps the jump chain from oscillating.
LAZINESS = 0.25


def shares_by_iteration(graph: Graph, weights: Array, budget: float) -> Array | None:
    """The long-run means of down, up and any further weights, or None if they are beyond the budget."""
    exits = graph.exit_rates()
    if exits.min() < NEGLIGIBLE:
        return None
    # Counting jumps instead of time makes long stays cost nothing.
    chances = graph._replace(rates=(1 - LAZINESS) * graph.rates / exits[graph.sources])
    jump = (chances.sparse() + LAZINESS * eye_array(graph.size)).tocsr()
    allowed = budget / (2 * sparse_work(jump.nnz))
    # From each starting state, the weighted mean times of the stay that follows the latest jump.
    stays = [column / exits for column in weights.T]
    convergence = Convergence()
    for jumps in range(int(allowed)):
        if jumps % CHECK_EVERY == 0:
            fails, works, *further = stays
            if convergence.has_converged(ratio_gap(fails, works)):
                is_sure = [True, True, *(ratio_gap(one, fails + works) <= TOLERANCE for one in further)]
                return np.where(is_sure, [column[0] / (fails[0] + works[0]) for column in stays], np.nan)
            if jumps >= min(allowed / 16, 2000) and convergence.forecast() > allowed:
                break
        stays = [jump @ column for column in stays]
    return None
