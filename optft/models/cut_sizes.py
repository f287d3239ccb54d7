"""The size of a block's smallest cut set, from those of its members: folds in min-plus arithmetic.

A cut size is the fewest units whose failure fails the block. It is 0 for a block that is down already.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from optft.frozen import frozen
from optft.models.capacity import SumGrid, by_amount, by_state
from optft.models.chance import Array, Chance
from optft.models.errors import ModelError
from optft.models.fold import Fold

# A probability of 2^(-_BITS × c) stands for the cut size c, as far as floats reach.
_BITS = 8
_MAX_ENCODED = 120


class CutFold(ABC):
    """As `Fold`, for cut sizes. A state is shaped (designs, entries, columns), and larger is better."""

    @abstractmethod
    def start(self) -> Array: ...

    @abstractmethod
    def add(self, state: Array, member: Array, taken: int) -> Array: ...

    @abstractmethod
    def finish(self, state: Array, n: int, k: int) -> Array: ...

    def of_members(self, members: Sequence[Array], k: int) -> Array:
        """The cut sizes of one design, in each column."""
        state = self.start()
        for taken, member in enumerate(members):
            state = self.add(state, member[None, None], taken)
        return np.asarray(self.finish(state, len(members), k)[0])


class VoteCuts(CutFold):
    """k-out-of-n fails when its n − k + 1 weakest members do. Entry j is for the j + 1 weakest."""

    def start(self) -> Array:
        return np.empty((1, 0, 1))

    def add(self, state: Array, member: Array, taken: int) -> Array:
        ends = ((0, 0), (1, 1), (0, 0))
        padded = np.pad(state, ends, constant_values=((0, 0), (0, np.inf), (0, 0)))
        return np.minimum(padded[:, 1:], padded[:, :-1] + member)

    def finish(self, state: Array, n: int, k: int) -> Array:
        return state[:, n - k]

    def of_members(self, members: Sequence[Array], k: int) -> Array:
        return np.asarray(np.sort(members, axis=0)[: len(members) - k + 1].sum(axis=0))


@frozen
class SumCuts(CutFold):
    """For capacities that add up. Each entry is the fewest failures that bring their sum below an amount."""

    grid: SumGrid
    states: int

    def start(self) -> Array:
        return np.zeros((1, self.grid.size, 1))

    def add(self, state: Array, member: Array, taken: int) -> Array:
        # To deliver at most one amount is to deliver less than the next, and at most the last takes nothing.
        at_most = np.pad(by_amount(member, self.states, self.grid.amounts), ((0, 0), (0, 1), (0, 0)))
        before = np.pad(state, ((0, 0), (1, 0), (0, 0)), constant_values=np.inf)
        least = np.full(1, np.inf)
        for amount, entries in enumerate(self.grid.shifted):
            least = np.minimum(least, at_most[:, amount, None] + before[:, entries])
        return least

    def finish(self, state: Array, n: int, k: int) -> Array:
        return by_state(state[:, self.grid.of_levels], self.states)


@frozen
class StructureCuts(CutFold):
    """For any fold that only branches on its members, as a network's does.

    If each unit fails with a tiny probability ε, a block fails with about ε to the power of its cut size.
    Rounding to such a power after each member keeps the factor in front from adding up.
    """

    fold: Fold

    def start(self) -> Array:
        return _decoded(self.fold.start())

    def add(self, state: Array, member: Array, taken: int) -> Array:
        return _decoded(self.fold.add(_encoded(state), _encoded(member), taken))

    def finish(self, state: Array, n: int, k: int) -> Array:
        return _decoded(self.fold.finish(_encoded(state), n, k))

    def of_members(self, members: Sequence[Array], k: int) -> Array:
        cuts = super().of_members([members[place] for place in self.fold.sequence(len(members))], k)
        most = sum(np.where(np.isfinite(member), member, 0) for member in members)
        if (np.minimum(cuts, most) > _MAX_ENCODED).any():
            raise ModelError(f"a network's fault tolerance is above the limit of {_MAX_ENCODED}")
        return cuts


def _encoded(cuts: Array) -> Chance:
    fails = np.exp2(-_BITS * cuts)
    return Chance(fails, 1 - fails)


def _decoded(chance: Chance) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.abs(np.round(np.log2(chance.fails) / _BITS)))
