"""Single parts without repair."""

import math
from functools import cached_property

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Behaviour
from optft.models.chance import Indices
from optft.models.lifetimes import Erlang
from optft.simulation.draws import exponentials_below, hits
from optft.simulation.intensities import cumulative_intensity, inverse_intensity
from optft.simulation.sources.base import Batch, OutageSource, SparseSource
from optft.simulation.sources.outages import Outages


@frozen
class Lifetime(SparseSource):
    """A part that is down from its first fault on, drawn by inverse transform sampling.

    Its intensity is multiplied by `share`: a part of its faults, or the first fault among so many copies.
    """

    part: Behaviour
    span: float
    share: float = 1.0

    @property
    def chance(self) -> float:
        return -math.expm1(-self._exposure)

    def draw_eventful(self, batch: Batch) -> Outages:
        part, rng, runs = self.part, batch.rng, batch.runs
        if isinstance(part, Erlang) and self.share == self.chance == 1:  # much quicker than the inverse
            return Outages.after(rng.standard_gamma(part.shape, runs) / part.rate, self.span)
        lives = inverse_intensity(part, exponentials_below(rng, runs, self._exposure) / self.share)
        return Outages.after(np.minimum(lives, self.span), self.span)

    @property
    def events(self) -> float:
        return self.chance

    @cached_property
    def _exposure(self) -> float:
        return self.share * float(cumulative_intensity(self.part, self.span)) if self.share else 0.0


@frozen
class Stretches:
    """A span cut into equal stretches, in each of which whatever has a fixed probability is drawn afresh."""

    span: float
    count: int

    def outages(self, lost: Indices) -> Outages:
        """Outages that fill these stretches, which are numbered through all runs."""
        run, stretch = np.divmod(lost, self.count)
        edges = np.concatenate([[0], np.arange(1, self.count) * self.span / self.count, [np.inf]])
        return Outages.of(run, edges[stretch], edges[stretch + 1])


@frozen
class Bernoulli(OutageSource):
    """A part with a fixed chance of being down in each stretch."""

    chance: float
    stretches: Stretches

    def draw(self, batch: Batch) -> Outages:
        return self.stretches.outages(hits(batch.rng, batch.runs * self.stretches.count, self.chance))

    @property
    def events(self) -> float:
        return self.chance * self.stretches.count


@frozen
class DeadOnArrival(SparseSource):
    """A part with a fixed chance of being down throughout a run."""

    probability: float

    @property
    def chance(self) -> float:
        return self.probability

    def draw_eventful(self, batch: Batch) -> Outages:
        return Outages.after(np.zeros(batch.runs), 0.0)

    @property
    def events(self) -> float:
        return self.probability
