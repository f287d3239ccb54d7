"""The reduced ordered binary decision diagram (BDD) of a structure, held in arrays."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance, Indices

# The two terminal nodes.
WORKS, FAILS = 0, 1
# Nodes times columns that are evaluated at once: few enough to stay in the processor's cache, where they can.
_BATCH = 1 << 20


class Level(NamedTuple):
    """The nodes that ask about one variable. They are numbered from `start`, and lead to lower numbers."""

    variable: int
    start: int
    if_works: Indices
    if_fails: Indices

    @property
    def stop(self) -> int:
        return self.start + len(self.if_works)


class Layer(NamedTuple):
    """One step of a fold: `state = works * state[if_works] + fails * state[if_fails]`."""

    member: int
    if_works: Indices
    if_fails: Indices


@frozen(eq=False)
class Diagram:
    """A structure function of independent variables. Its levels come bottom first.

    A variable that makes no difference has no level. The variables' chances are shaped (variables, columns),
    where a column may stand for an instant, a design, or anything else.
    """

    variables: int
    levels: tuple[Level, ...]
    root: int

    @property
    def size(self) -> int:
        """The number of nodes, with the two terminals."""
        return self.levels[-1].stop if self.levels else 2

    def chance(self, variables: Chance) -> Chance:
        """The structure's chances in each column, by Shannon decomposition. Both tails only add."""
        tails = np.empty((2, variables.fails.shape[1]))
        for columns, batch in self.batches(variables):
            tails[:, columns] = self.node_chances(batch)[self.root]
        return Chance(tails[0], tails[1])

    def batches(self, variables: Chance) -> Iterator[tuple[slice, Chance]]:
        """The columns in groups that bound the memory of a pass over the nodes."""
        width = max(1, _BATCH // self.size)
        for first in range(0, variables.fails.shape[1], width):
            columns = slice(first, first + width)
            yield columns, Chance(variables.fails[:, columns], variables.works[:, columns])

    def node_chances(self, variables: Chance) -> Array:
        """The chances of failing and of working from each node on, shaped (nodes, 2, columns)."""
        tails = np.empty((self.size, 2, variables.fails.shape[1]))
        tails[WORKS], tails[FAILS] = [[0.0], [1.0]], [[1.0], [0.0]]
        for variable, start, if_works, if_fails in self.levels:
            working, failed = tails.take(if_works, axis=0), tails.take(if_fails, axis=0)
            working *= variables.works[variable]
            failed *= variables.fails[variable]
            np.add(working, failed, out=tails[start : start + len(if_works)])
        return tails

    def least_cut(self, sizes: Sequence[float]) -> float:
        """The least total size of variables whose failure fails the structure; infinite if none does."""
        least = np.empty(self.size)
        least[WORKS], least[FAILS] = np.inf, 0
        for level in self.levels:
            least[level.start : level.stop] = np.minimum(
                least[level.if_works], least[level.if_fails] + sizes[level.variable]
            )
        return float(least[self.root])

    @cached_property
    def layers(self) -> tuple[Layer, ...]:
        """The diagram with no edge skipping a variable (quasi-reduced), bottom first.

        The layers fold the failure probabilities [0, 1] into the structure's. No two entries of a state stand
        for the same function, and each is used by the next layer. Variables that do not matter come last.
        """
        layers: list[Layer] = []
        entries = np.array([self.root])
        for level in reversed(self.levels):
            asking = entries >= level.start
            children = np.stack([entries, entries])
            children[:, asking] = np.stack([level.if_works, level.if_fails])[:, entries[asking] - level.start]
            entries, places = np.unique(children, return_inverse=True)
            if_works, if_fails = places.reshape(children.shape)
            layers.append(Layer(level.variable, if_works, if_fails))
        layers.reverse()
        for variable in self.idle:
            answer = np.array([0 if layers else self.root], dtype=np.intp)
            layers.append(Layer(variable, answer, answer))
        return tuple(layers)

    @property
    def idle(self) -> list[int]:
        """The variables that make no difference."""
        return sorted(set(range(self.variables)) - {level.variable for level in self.levels})


class Branching(NamedTuple):
    """One variable of an unreduced diagram: where each of its nodes leads among those of the next.

    Every such step lists the two terminals first, which lead to themselves, and then its own nodes.
    """

    variable: int
    if_works: Sequence[int] | Indices
    if_fails: Sequence[int] | Indices


def constant(variables: int, fails: bool) -> Diagram:
    return Diagram(variables, (), FAILS if fails else WORKS)


def reduced(variables: int, steps: Sequence[Branching]) -> Diagram:
    """The diagram that these steps, top first, spell out from one root (Bryant's reduction)."""
    levels, size = [], 2
    merged = np.array([WORKS, FAILS], dtype=np.intp)  # what each node of the step below has become
    for variable, if_works, if_fails in reversed(steps):
        works, fails = (merged[np.asarray(nodes, dtype=np.intp)] for nodes in (if_works, if_fails))
        if (asking := works != fails).any():
            pairs, numbers = np.unique(works[asking] << 32 | fails[asking], return_inverse=True)
            levels.append(Level(variable, size, pairs >> 32, pairs & 0xFFFFFFFF))
            works[asking] = size + numbers
            size += len(pairs)
        merged = works
    return Diagram(variables, tuple(levels), int(merged[2]))


def at_least(failures: int, variables: int) -> Diagram:
    """The diagram that fails when so many of the variables do, from one to all of them."""
    levels, size = [], 2
    # By the number of further failures that it takes.
    nodes = np.array([FAILS] + [WORKS] * failures, dtype=np.intp)
    for variable in reversed(range(variables)):
        fewest, most = max(1, failures - variable), min(failures, variables - variable)
        levels.append(Level(variable, size, nodes[fewest : most + 1].copy(), nodes[fewest - 1 : most].copy()))
        nodes[fewest : most + 1] = np.arange(size, levels[-1].stop)
        size = levels[-1].stop
    return Diagram(variables, tuple(levels), size - 1)
