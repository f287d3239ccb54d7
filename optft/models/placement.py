"""Members that stand on shared units, and common causes among members that do not all count alike."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Chance
from optft.models.fold import EqualMembers, Fold


@frozen
class Spread(Fold):
    """A fold whose members each need one of the `units` too, in turn. Those are known to be up or down."""

    fold: Fold
    units: Sequence[Chance]

    def start(self) -> Chance:
        return self.fold.start()

    def add(self, state: Chance, member: Chance, taken: int) -> Chance:
        return self.fold.add(state, self.units[taken % len(self.units)].in_series(member), taken)

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        return self.fold.finish(state, n, k)


@frozen
class StruckTogether(EqualMembers):
    """The beta-factor model over any fold: the share `beta` of a member's hazard fails the whole block.

    `own` picks, for each of the block's columns, the member's column that has its own hazard.
    """

    fold: Fold
    beta: Fraction
    own: np.ndarray | slice

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        hazard, is_doomed = state.hazard(), state.works == 0
        alone = Chance.from_hazard(np.where(is_doomed, np.inf, float(1 - self.beta) * hazard))
        together = Chance.from_hazard(float(self.beta) * hazard[:, 0, self.own])
        return together.in_series(self.fold.finish(self.fold.of_equal(alone, n), n, k))
