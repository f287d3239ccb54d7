"""The rates of a chain as a weighted graph, and what its shape alone decides."""

from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from optft.models.chance import Array, Indices, Mask
from optft.models.errors import ModelError
from optft.models.markov.chain import Chain
from optft.models.markov.limits import SMALL

# A SciPy sparse array, or where noted a NumPy one.
Matrix: TypeAlias = Any


class Graph(NamedTuple):
    """Transitions between the states 0 to size − 1, none from a state to itself."""

    size: int
    sources: Indices
    targets: Indices
    rates: Array

    @classmethod
    def of(cls, chain: Chain) -> Self:
        if not (np.isfinite(chain.rates) & (chain.rates >= 0)).all():
            raise ModelError("its Markov chain has a rate that is negative or not a finite number")
        real = (chain.rates > 0) & (chain.sources != chain.targets)
        graph = cls(len(chain), chain.sources[real], chain.targets[real], chain.rates[real])
        if graph.exit_rates().max() > 1e300:
            raise ModelError("its Markov chain has rates too large to work with")
        return graph

    def dense(self) -> Array:
        cells = self.sources * self.size + self.targets
        return np.bincount(cells, self.rates, self.size**2).astype(float).reshape(self.size, self.size)

    def sparse(self) -> Matrix:
        from scipy.sparse import csr_array

        cells = self.sources.astype(np.int32), self.targets.astype(np.int32)
        return csr_array((self.rates, cells), shape=(self.size, self.size))

    def rates_into(self, goal: Mask) -> Array:
        return np.bincount(self.sources, self.rates * goal[self.targets], self.size).astype(float)

    def exit_rates(self) -> Array:
        return np.bincount(self.sources, self.rates, self.size).astype(float)

    def within(self, kept: Mask) -> "Graph":
        """The kept states alone, in their old order."""
        if kept.all():
            return self
        number = np.cumsum(kept) - 1
        inside = kept[self.sources] & kept[self.targets]
        sources, targets = number[self.sources[inside]], number[self.targets[inside]]
        return Graph(int(kept.sum()), sources, targets, self.rates[inside])

    def absorbing(self, merged: Mask) -> "Graph":
        """The other states in their old order, then one absorbing state in place of the merged ones."""
        last = self.size - int(merged.sum())
        number = np.where(merged, last, np.cumsum(~merged) - 1)
        live = ~merged[self.sources]
        return Graph(last + 1, number[self.sources[live]], number[self.targets[live]], self.rates[live])

    def until(self, down: Mask) -> "Graph":
        """The states visited before the first down one, then one absorbing state for failure."""
        graph = self.absorbing(down)
        kept = graph.reached_from(0)
        kept[-1] = True
        return graph.within(kept)

    def reverse(self) -> "Graph":
        return Graph(self.size, self.targets, self.sources, self.rates)

    def successors(self) -> list[list[int]]:
        following: list[list[int]] = [[] for _ in range(self.size)]
        for source, target in zip(self.sources.tolist(), self.targets.tolist(), strict=True):
            following[source].append(target)
        return following

    def reached_from(self, start: int) -> Mask:
        if self.size > SMALL:
            from scipy.sparse.csgraph import breadth_first_order

            order = breadth_first_order(self.sparse(), start, return_predecessors=False)
            return np.bincount(order, minlength=self.size) > 0
        seen = [False] * self.size
        _spread(self.successors(), start, seen)
        return np.array(seen)

    def closed_state(self, among: Mask) -> int:
        """A state of a closed class, given a set of states that no transition leaves."""
        # Searching backwards, the last root can lead to no state that fails to lead back to it.
        predecessors, seen, root = self.reverse().successors(), (~among).tolist(), 0
        for state in range(self.size):
            if not seen[state]:
                root = state
                _spread(predecessors, state, seen)
        return root


def _spread(neighbours: list[list[int]], start: int, seen: list[bool]) -> None:
    seen[start] = True
    queue = [start]
    for state in queue:
        for neighbour in neighbours[state]:
            if not seen[neighbour]:
                seen[neighbour] = True
                queue.append(neighbour)
