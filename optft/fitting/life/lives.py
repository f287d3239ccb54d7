"""What was observed of a number of like units."""

from typing import Self

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array


@frozen
class Lives:
    """Right-censored life data: at `ages[i]`, `failed[i]` units failed and `running[i]` still worked.

    The ages are distinct, positive and rising. `unit` is one of time, or of use, such as `cycles`.
    """

    ages: Array
    failed: Array
    running: Array
    unit: str

    @classmethod
    def grouped(cls, ages: Array, failed: Array, running: Array, unit: str) -> Self:
        """The lives in rows of any order. A row with no units, or of age 0, tells nothing."""
        kept = (failed + running > 0) & (ages > 0)
        distinct, group = np.unique(ages[kept], return_inverse=True)
        failed, running = (np.bincount(group, units[kept]).astype(float) for units in (failed, running))
        return cls(distinct, failed, running, unit)

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def exposure(self) -> float:
        """The total time on test."""
        return float(self.ages @ (self.failed + self.running))

    def median_ranks(self) -> tuple[Array, Array]:
        """The ages of failure, and the share of units that has failed by each, whatever the distribution.

        These are Johnson's adjusted ranks in Benard's approximation. Ties get their middle rank.
        """
        at_risk = (self.failed + self.running)[::-1].cumsum()[::-1]
        units = at_risk[0]
        ranks_left = (units + 1) * np.cumprod(np.append(1, 1 - self.failed / (at_risk + 1))[:-1])
        increments = ranks_left / (at_risk + 1)
        ranks = (increments * self.failed).cumsum() - increments * (self.failed - 1) / 2
        return self.ages[self.failed > 0], ((ranks - 0.3) / (units + 0.4))[self.failed > 0]
