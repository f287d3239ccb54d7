"""What every source of outages is, and the runs that it is asked for."""

from abc import ABC, abstractmethod
from dataclasses import field

import numpy as np

from optft.frozen import frozen
from optft.models.errors import ModelError
from optft.problem.blocks.tree import SharedUnit
from optft.simulation.draws import MAX_TRIALS, TOO_MANY, Random, hits
from optft.simulation.sources.outages import Outages


@frozen
class Batch:
    """Some runs to draw, and the outages that the shared `units` have in them.

    Each run of the `outer` batch is `times` of these in a row, and they all share its units.
    """

    rng: Random
    runs: int
    units: dict[SharedUnit, Outages] = field(default_factory=dict)
    outer: "Batch | None" = None
    times: int = 1

    def copies(self, count: int) -> "Batch":
        """A batch with a run for each of so many copies of a block, and with no units of its own yet."""
        if self.runs * count > MAX_TRIALS:
            raise ModelError(TOO_MANY)
        return Batch(self.rng, self.runs * count, {}, self, count)

    def apart(self, runs: int) -> "Batch":
        """Other runs, for a block that needs no shared unit."""
        return Batch(self.rng, runs)

    def outages_of(self, unit: SharedUnit) -> Outages:
        batch, times = self, 1
        while unit not in batch.units:
            assert batch.outer
            batch, times = batch.outer, times * batch.times
        outages = batch.units[unit]
        if times == 1:
            return outages
        spell, copy = np.divmod(np.arange(len(outages.run) * times), times)
        return outages.take(spell)._replace(run=outages.run[spell] * times + copy)


class OutageSource(ABC):
    """A random generator of one block's outages. It holds plain numbers, so it pickles."""

    @abstractmethod
    def draw(self, batch: Batch) -> Outages: ...

    @property
    @abstractmethod
    def events(self) -> float:
        """Roughly how many events one run takes. Time and memory are in proportion, even far below 1."""

    @property
    def full(self) -> int:
        """What the block delivers with no outage."""
        return 1


class SparseSource(OutageSource):
    """A source that picks out the runs in which anything happens, and spends no time on the others."""

    @property
    @abstractmethod
    def chance(self) -> float:
        """The chance that a run is eventful. One that is not has no outage."""

    @abstractmethod
    def draw_eventful(self, batch: Batch) -> Outages:
        """The outages of runs that are known to be eventful."""

    def draw(self, batch: Batch) -> Outages:
        eventful = hits(batch.rng, batch.runs, self.chance)
        return self.draw_eventful(batch.apart(len(eventful))).within(eventful)
