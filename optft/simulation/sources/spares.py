"""Standby without repair."""

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Mask
from optft.simulation.draws import distinct
from optft.simulation.sources.base import Batch, OutageSource
from optft.simulation.sources.outages import Outages


@frozen
class SpareGate(OutageSource):
    """A dynamic fault tree's spare gate. Each of the `spares` comes with its chance of failing to start.

    A waiting member uses up its life at `dormancy` times the running speed.
    """

    runners: tuple[OutageSource, ...]
    spares: tuple[tuple[OutageSource, float], ...]
    switch: float
    dormancy: float
    span: float

    def draw(self, batch: Batch) -> Outages:
        each, rng = [member.draw(batch) for member in self.runners], batch.rng
        eventful = distinct(*(outages.run for outages in each))
        ends = np.column_stack(
            [one._replace(run=np.searchsorted(eventful, one.run)).first(len(eventful)) for one in each]
        )
        going = np.arange(len(eventful))
        for spare, fail_to_start in self.spares:
            going = going[ends[going].min(axis=1) < np.inf]
            if not len(going):
                break
            place = ends[going].argmin(axis=1)
            now = ends[going, place]
            left = spare.draw(batch.apart(len(going))).first(len(going)) - self.dormancy * now
            starts: Mask = (left > 0) & (rng.random(len(going)) >= fail_to_start)
            # The switch is tried once for each failure, and matters only if some spare would start.
            botched = starts & (rng.random(len(going)) >= self.switch)
            ends[going, place] += np.where(starts & ~botched, left, 0)
            going = going[~botched]
        return Outages.after(ends.min(axis=1), self.span).within(eventful)

    @property
    def events(self) -> float:
        first = sum(member.events for member in self.runners)
        return first + min(first, 1) * (len(self.runners) + sum(1 + spare.events for spare, _ in self.spares))
