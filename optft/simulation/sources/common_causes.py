"""The beta-factor model: a share of each member's hazard strikes all members at once."""

import numpy as np

from optft.frozen import frozen
from optft.models.errors import ModelError
from optft.simulation.draws import distinct
from optft.simulation.sources.base import Batch, OutageSource
from optft.simulation.sources.gates import VotingGate
from optft.simulation.sources.outages import Outages, in_order

_MAX_ROUNDS = 2000


@frozen
class Thinned(OutageSource):
    """The outages that make up `share` of a block's hazard, whatever the block is.

    Keeping each with that chance is right only while outages are rare. So one that is passed over gets
    further chances, of share/2, share/3…, for as long as one more copy each time is down as well. The
    number of copies then has Sibuya's distribution, under which all are down with 1 − (1 − u)^share.
    If `absorbing`, the outages of a run are kept together, so that the result never recovers either.
    """

    block: OutageSource
    share: float
    absorbing: bool

    @property
    def full(self) -> int:
        return self.block.full

    def draw(self, batch: Batch) -> Outages:
        pending, kept, better = self.block.draw(batch), [], VotingGate(((self.block, 1),) * 2, 2)
        for copies in range(1, _MAX_ROUNDS):
            keep = batch.rng.random(len(pending.run)) < self.share / copies
            if self.absorbing:
                keep = keep[np.unique(pending.run, return_inverse=True)[1]]
            kept.append(pending.take(keep))
            pending = pending.take(~keep)
            if not len(waiting := distinct(pending.run)):
                return Outages.joined(kept)
            pending = better.combined([pending, self.block.draw(batch.apart(len(waiting))).within(waiting)])
        raise ModelError(
            "a member under common_cause is too nearly certain to be down for it to be simulated"
        )

    @property
    def events(self) -> float:
        return 3 * self.block.events


@frozen
class Shocks(OutageSource):
    """The moments of a Poisson process, as outages of no length."""

    rate: float
    span: float

    def draw(self, batch: Batch) -> Outages:
        count = batch.rng.poisson(self.events * batch.runs)
        times = batch.rng.uniform(0, self.span, count)
        return Outages.of(batch.rng.integers(max(batch.runs, 1), size=count), times, times)

    @property
    def events(self) -> float:
        return self.rate * self.span


@frozen
class Struck(OutageSource):
    """A part that fails at any of these shocks, and is repaired at a constant rate.

    A shock during a repair starts it afresh, which changes nothing: a repair has no memory.
    """

    shocks: tuple[OutageSource, ...]
    repair_rate: float

    def draw(self, batch: Batch) -> Outages:
        shocks = Outages.joined([source.draw(batch) for source in self.shocks])
        run, start, _, _ = shocks.take(in_order(shocks.run, shocks.start))
        following = np.where(np.diff(run, append=-1) == 0, np.roll(start, -1), np.inf)
        mended = start + batch.rng.standard_exponential(len(run)) / self.repair_rate
        return Outages.of(run, start, np.minimum(mended, following))

    @property
    def events(self) -> float:
        return 2 * sum(source.events for source in self.shocks)
