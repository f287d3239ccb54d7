"""Recovery blocks and N-version programming. A recovery block is the case k = 1."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.fold import EqualMembers, Fold, entry
from optft.models.related_pairs import outvoted
from optft.models.voting import Tally, equal_vote


@frozen
class SharedSpecification(Fold):
    """Any of the models below, in series with a fault that is in all versions."""

    versions: Fold
    related_all: Chance

    def sequence(self, n: int) -> Sequence[int]:
        return self.versions.sequence(n)

    def start(self) -> Chance:
        return self.versions.start()

    def add(self, state: Chance, member: Chance, taken: int) -> Chance:
        return self.versions.add(state, member, taken)

    def of_equal(self, member: Chance, n: int) -> Chance:
        return self.versions.of_equal(member, n)

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        return self.related_all.in_series(self.versions.finish(state, n, k))


@frozen
class Adjudicated(Tally):
    """k-out-of-n versions in series with their adjudicator: the exact model without related pairs."""

    adjudicator: Chance

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        return self.adjudicator.in_series(super().finish(state, n, k))


@frozen
class RelatedPairs(Tally):
    """The exact model with related pairs. It needs the whole tally, from 1 to the number of members."""

    adjudicator: Chance
    related_pair: Fraction

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        lost, won = outvoted(self.related_pair, n, k, self.most_members)
        # Summation by parts turns the tally's tails into the two chances, each from its own small side.
        fails = lost[-1] + np.maximum(-np.diff(lost), 0.0) @ state.fails
        works = np.maximum(np.diff(won), 0.0) @ state.works
        return self.adjudicator.in_series(Chance(fails, works))


@frozen
class DisjointProducts(EqualMembers):
    """The closed forms of Methanavyn and Wattanapongsakorn, for k = 1 or the majority of an odd n."""

    adjudicator: Chance
    related_pair: Fraction

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        version = entry(state, 0)
        pairs = n * (n - 1) // 2
        any_related = Chance.from_hazard(pairs * Chance.failing(self.related_pair).hazard())
        alone = equal_vote(version, n, k)
        fatal = n - k + 1
        if k > 1 and fatal == 2:
            return self.adjudicator.in_series(any_related.in_series(alone))
        # The paper's negative binomial sum is the chance of `fatal - 2` failures in 2·fatal - 3 trials.
        rest = version.fails ** (n - 2) if k == 1 else equal_vote(version, 2 * fatal - 3, fatal).fails
        by_pair = pairs * float(self.related_pair) * rest
        versions = _capped(
            by_pair + any_related.works * alone.fails,
            any_related.works * alone.works + (any_related.fails - by_pair),
        )
        return self.adjudicator.in_series(versions)


@frozen
class IndependentVoter(Tally):
    """The model of Wu et al., in which the voter's failure probability is simply added."""

    adjudicator: Chance

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        fails, works = super().finish(state, n, k)
        return _capped(fails + self.adjudicator.fails, works - self.adjudicator.fails)


@frozen
class IndependentTests(Fold):
    """Berman and Kumar's recovery block, whose test errs independently on each attempt.

    The state is the chance of the later attempts.
    """

    test: Chance

    def sequence(self, n: int) -> Sequence[int]:
        return range(n - 1, -1, -1)

    def start(self) -> Chance:
        return Chance(np.ones((1, 1, 1)), np.zeros((1, 1, 1)))

    def add(self, state: Chance, member: Chance, taken: int) -> Chance:
        rejected = member.fails * self.test.works + member.works * self.test.fails
        return Chance(
            member.fails * self.test.fails + rejected * state.fails,
            member.works * self.test.works + rejected * state.works,
        )

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        return entry(state, 0)


def _capped(fails: Array, works: Array) -> Chance:
    return Chance(np.minimum(fails, 1.0), np.maximum(works, 0.0))
