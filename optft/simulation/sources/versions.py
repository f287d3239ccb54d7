"""Versions of software that are judged on each demand, from the independent events of the exact model."""

from abc import abstractmethod

import numpy as np

from optft.frozen import frozen
from optft.simulation.draws import distinct, hits
from optft.simulation.sources.base import Batch, OutageSource
from optft.simulation.sources.outages import NONE, Outages, overlap
from optft.simulation.sources.parts import Stretches


@frozen
class _Versions(OutageSource):
    """Versions that fail alone, and of which each pair has a related fault with the chance `pair`."""

    versions: tuple[OutageSource, ...]
    pair: float
    stretches: Stretches

    def draw(self, batch: Batch) -> Outages:
        related = self._related(batch)
        wrong = [
            overlap([version.draw(batch), own], 1)
            for version, own in zip(self.versions, related, strict=True)
        ]
        return self._verdict(batch, wrong, related)

    @abstractmethod
    def _verdict(self, batch: Batch, wrong: list[Outages], related: list[Outages]) -> Outages:
        """The block's outages, from the times at which each version is wrong, and is in a related fault."""

    def _related(self, batch: Batch) -> list[Outages]:
        n, trials = len(self.versions), batch.runs * self.stretches.count
        if not self.pair:
            return [NONE] * n
        first, second = np.triu_indices(n, 1)
        trial, pair = np.divmod(hits(batch.rng, trials * len(first), self.pair), len(first))
        struck, when = np.divmod(distinct(*(side[pair] * trials + trial for side in (first, second))), trials)
        return [self.stretches.outages(lost) for lost in np.split(when, np.searchsorted(struck, range(1, n)))]

    @property
    def events(self) -> float:
        n = len(self.versions)
        return sum(one.events for one in self.versions) + n * (n - 1) * self.pair * self.stretches.count


@frozen
class RelatedVotingGate(_Versions):
    """Down while at least `fatal` versions are wrong."""

    fatal: int

    def _verdict(self, batch: Batch, wrong: list[Outages], related: list[Outages]) -> Outages:
        return overlap(wrong, self.fatal)


@frozen
class _Tested(_Versions):
    """Versions with an acceptance test, which errs during its outages."""

    test: OutageSource

    @property
    def events(self) -> float:
        return super().events + len(self.versions) * self.test.events


class ConsensusGate(_Tested):
    """A consensus recovery block: a majority for one result decides, and without one the test does."""

    def _verdict(self, batch: Batch, wrong: list[Outages], related: list[Outages]) -> Outages:
        n, majority = len(wrong), len(wrong) // 2 + 1
        outvoted, none_right = overlap(related, majority), overlap(wrong, n)
        misjudged = overlap([overlap(wrong, n - majority + 1), self.test.draw(batch)], 2)
        return overlap([outvoted, none_right, misjudged], 1)


class AcceptanceGate(_Tested):
    """Acceptance voting: each result is tested, and more right ones than wrong ones must be accepted."""

    def _verdict(self, batch: Batch, wrong: list[Outages], related: list[Outages]) -> Outages:
        # A right result that is accepted counts 1. A fault or a wrong verdict makes that 0, and both −1.
        return overlap([*wrong, *(self.test.draw(batch) for _ in wrong)], len(wrong))
