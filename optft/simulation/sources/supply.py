"""Blocks under a demand. Amounts are whole numbers of one small step, so that they add up exactly."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices
from optft.simulation.draws import hits
from optft.simulation.sources.base import Batch, OutageSource
from optft.simulation.sources.gates import Gate
from optft.simulation.sources.outages import Outages, SweepLine, total
from optft.simulation.sources.parts import Stretches


def _column(amounts: int | Sequence[int], size: int, most: int) -> Indices:
    """A column of amounts. If many of `most` would not add up in 64 bits, they stay Python's integers."""
    return np.full(size, amounts, dtype=np.intp if most < 2**44 else object)


@frozen
class Rated(OutageSource):
    """A block that delivers its `capacity` while it has no outage, and else nothing.

    `top` is the highest level of the demand that it stands under.
    """

    block: OutageSource
    capacity: int = 1
    top: int = 1

    @property
    def full(self) -> int:
        return self.capacity

    def draw(self, batch: Batch) -> Outages:
        outages = self.block.draw(batch)
        return outages._replace(lost=_column(self.capacity, len(outages.run), self.top))

    @property
    def events(self) -> float:
        return self.block.events


@frozen
class SumGate(Gate):
    """Delivers the sum of its members, up to `top`."""

    top: int

    @cached_property
    def full(self) -> int:
        return min(self._installed, self.top)

    def combined(self, each: Sequence[Outages]) -> Outages:
        return total(each, spare=self._installed - self.full)

    @cached_property
    def _installed(self) -> int:
        return sum(member.full * count for member, count in self.members)


class _LeastGate(Gate):
    """Delivers the least of a few members, however many different amounts they have."""

    @cached_property
    def full(self) -> int:
        return min(member.full for member, _ in self.members)

    def combined(self, each: Sequence[Outages]) -> Outages:
        sweep = SweepLine(each)
        whose, steps = sweep.whose, sweep.steps
        lost = np.zeros_like(steps)
        for place, (member, _) in enumerate(self.members):
            if len(each[place].run):
                lost = np.maximum(lost, np.cumsum(steps * (whose == place)) - (member.full - self.full))
        return sweep.losing(lost)


def least_of(sources: Sequence[OutageSource]) -> OutageSource:
    """The source of blocks in series, as a tree of small gates: each passes over its events once a member."""
    while len(sources) > 1:
        rows = (sources[first : first + 8] for first in range(0, len(sources), 8))
        sources = [_LeastGate(tuple((source, 1) for source in row)) for row in rows]
    return sources[0]


@frozen
class Shortage(OutageSource):
    """The times at which a block delivers less than its demand, and by how much.

    The `levels` rise from 0. One is drawn by its weight in each stretch.
    """

    supply: OutageSource
    levels: tuple[int, ...]
    weights: tuple[float, ...]
    stretches: Stretches

    @property
    def full(self) -> int:
        return self.levels[-1]

    def draw(self, batch: Batch) -> Outages:
        base, above = self._base, self._above
        raised = hits(batch.rng, batch.runs * self.stretches.count, min(float(above[-1]), 1.0))
        picks = np.searchsorted(above, batch.rng.random(len(raised)) * above[-1], side="right")
        rises = _column(self.levels, len(self.levels), self.full)[base + picks] - self.levels[base]
        load = self.stretches.outages(raised)._replace(lost=rises)
        return total([self.supply.draw(batch), load], spare=self.supply.full - self.levels[base])

    @property
    def events(self) -> float:
        return self.supply.events + float(self._above[-1]) * self.stretches.count

    @cached_property
    def _base(self) -> int:
        """The place of the lowest level that occurs if the block can meet it, or else that of 0."""
        return 1 if not self.weights[0] and self.levels[1] <= self.supply.full else 0

    @cached_property
    def _above(self) -> Array:
        """The running sum of the weights above the base."""
        return np.cumsum([0.0, *self.weights[self._base + 1 :]])
