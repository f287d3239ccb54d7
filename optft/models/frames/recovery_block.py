"""The distributed recovery block: the same alternates and test on two hosts."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.frames.architecture import Architecture, Outcome


@frozen
class DistributedRecoveryBlock(Architecture):
    """A recovery block on two hosts. Its state is the number of hosts lost."""

    related_test_share: Fraction = Fraction(0)

    def host_changes(self, length: float) -> Array:
        dies, lives = Chance.from_hazard(self.permanent_rate * length)
        return np.array([[lives**2, 2 * lives * dies, dies**2], [0, lives, dies], [0, 0, 1]])

    def outcomes(self, faults: Sequence[Chance], adjudicator: Chance) -> Iterator[Outcome]:
        primary, related = faults[0], self.related_share + self.related_test_share
        rejected = primary.fails * float(1 - related) + primary.works * adjudicator.fails
        accepted = primary.works * adjudicator.works
        for fault in faults[1:]:
            attempt = fault.in_series(adjudicator)
            accepted, rejected = accepted + rejected * attempt.works, rejected * attempt.fails
        software = Chance(primary.fails * float(related) + rejected, accepted)
        for hosts in (2, 1):
            frame = Chance.failing(self.transient**hosts).in_series(software)
            yield Outcome(frame, primary.fails * float(self.related_test_share))
