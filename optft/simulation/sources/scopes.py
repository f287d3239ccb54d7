"""Shared units, which are drawn once for each copy of their scope; and blocks that stay failed."""

from functools import cached_property

import numpy as np

from optft.frozen import frozen
from optft.problem.blocks.tree import SharedUnit
from optft.simulation.sources.base import Batch, OutageSource
from optft.simulation.sources.outages import Outages, in_order


@frozen
class Scope(OutageSource):
    """A block, and the shared units that it needs. Each unit comes after those that it stands on."""

    inner: OutageSource
    units: tuple[tuple[SharedUnit, OutageSource], ...]

    @property
    def full(self) -> int:
        return self.inner.full

    def draw(self, batch: Batch) -> Outages:
        within = batch.copies(1)
        for unit, source in self.units:
            within.units[unit] = source.draw(within)
        return self.inner.draw(within)

    @cached_property
    def events(self) -> float:
        return self.inner.events + sum([source.events for _, source in self.units])


@frozen
class Mention(OutageSource):
    """A shared unit, which has about so many `outages` in a run."""

    unit: SharedUnit
    outages: float

    def draw(self, batch: Batch) -> Outages:
        return batch.outages_of(self.unit)

    @property
    def events(self) -> float:
        return self.outages


@frozen
class Absorbing(OutageSource):
    """A block that is judged by the least that it has delivered so far, as it is for a mission."""

    block: OutageSource

    @property
    def full(self) -> int:
        return self.block.full

    def draw(self, batch: Batch) -> Outages:
        outages = self.block.draw(batch)
        outages = outages.take(in_order(outages.run, outages.start))
        amounts, rank = np.unique(outages.lost, return_inverse=True)
        # Each run's ranks lie above those of the runs before, so one running maximum serves for all.
        rank += len(amounts) * np.cumsum(np.diff(outages.run, prepend=0) > 0)
        worse = outages.take(np.diff(np.maximum.accumulate(rank), prepend=-1) > 0)
        is_last = np.diff(worse.run, append=-1) != 0
        return worse._replace(end=np.where(is_last, np.inf, np.roll(worse.start, -1)))

    @property
    def events(self) -> float:
        return self.block.events
