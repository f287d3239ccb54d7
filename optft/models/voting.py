"""k-out-of-n: the block works while at least k members do."""

import math
from fractions import Fraction

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance, Indices
from optft.models.fold import EqualMembers, Fold, branch, entry

# From here on the closed form pays for loading SciPy.
_MANY_MEMBERS = 300
# Up to here a plain sum is as quick, and no term underflows before the result does.
_FEW_MEMBERS = 20


@frozen
class Tally(Fold):
    """k-out-of-n for members that may differ, by the Poisson binomial recurrence.

    Each entry of the state is the event "fewer than j work", for the j that still matter.
    """

    most_members: int
    least_needed: int
    most_needed: int

    def add(self, state: Chance, member: Chance, taken: int) -> Chance:
        if self.most_needed == 1 and taken:  # the one entry is "none works", and needs no padding
            return Chance(member.fails * state.fails, member.works + member.fails * state.works)
        fails, works = _pad(state.fails, 0.0, 1.0), _pad(state.works, 1.0, 0.0)
        lowest = self._lowest(taken)
        first, end = self._lowest(taken + 1) - lowest, min(taken + 1, self.most_needed) - lowest + 1
        one_fewer = Chance(fails[:, first:end], works[:, first:end])
        as_many = Chance(fails[:, first + 1 : end + 1], works[:, first + 1 : end + 1])
        return branch(member, one_fewer, as_many)

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        return entry(state, k - self._lowest(n))

    def of_equal(self, member: Chance, n: int) -> Chance:
        if n < _MANY_MEMBERS:
            return super().of_equal(member, n)
        return equal_vote(member, n, np.arange(self._lowest(n), min(n, self.most_needed) + 1)[:, None])

    def _lowest(self, taken: int) -> int:
        return max(1, self.least_needed - (self.most_members - taken))


def _pad(entries: Array, before: float, after: float) -> Array:
    designs, count, times = entries.shape
    padded = np.empty((designs, count + 2, times))
    padded[:, 0], padded[:, 1:-1], padded[:, -1] = before, entries, after
    return padded


def equal_vote(member: Chance, n: int, k: int | Indices) -> Chance:
    """The chances of k-out-of-n equal members: the two tails of a binomial distribution."""
    if isinstance(k, int) and n <= _FEW_MEMBERS:
        terms = [math.comb(n, up) * member.works**up * member.fails ** (n - up) for up in range(n + 1)]
        return Chance(np.sum(terms[:k], axis=0), np.sum(terms[k:], axis=0))
    from scipy.special import betainc

    return Chance(betainc(n - k + 1, k, member.fails), betainc(k, n - k + 1, member.works))


@frozen
class CommonCause(EqualMembers):
    """The beta-factor model: the share `beta` of a member's hazard strikes all members at once."""

    beta: Fraction

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        member = entry(state, 0)
        hazard = member.hazard()
        together = Chance.from_hazard(float(self.beta) * hazard)
        alone = Chance.from_hazard(float(1 - self.beta) * hazard)
        fails, works = together.in_series(equal_vote(alone, n, k))
        doomed = member.works == 0
        return Chance(np.where(doomed, 1.0, fails), np.where(doomed, 0.0, works))
