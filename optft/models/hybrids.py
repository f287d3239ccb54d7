"""The consensus recovery block and acceptance voting: versions with both a voter and an acceptance test."""

from abc import abstractmethod
from fractions import Fraction
from functools import partial

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.related_pairs import expected_outcome
from optft.models.voting import Tally


@frozen
class Hybrid(Tally):
    """A rule on the numbers of right versions and of versions in related faults, in series with a voter.

    It needs the whole tally, from 1 to the number of members. The fold is coherent because related faults
    strike regardless of the versions' own, and under neither rule does one more right version do harm.
    """

    voter: Chance
    test: Chance
    related_pair: Fraction

    def finish(self, state: Chance, n: int, k: int) -> Chance:
        test = Chance(np.atleast_1d(self.test.fails), np.atleast_1d(self.test.works))
        by_right = self.by_right_versions(n, test)
        lost, won = (
            expected_outcome(self.related_pair, n, partial(self._outcome, n, side, certain))
            for side, certain in zip(by_right, (1.0, 0.0), strict=True)
        )
        # Summation by parts turns the tally's tails into the two chances, each from its own small side.
        fails = lost[-1] + (np.maximum(-np.diff(lost, axis=0), 0.0) * state.fails).sum(axis=1)
        works = (np.maximum(np.diff(won, axis=0), 0.0) * state.works).sum(axis=1)
        return self.voter.in_series(Chance(fails, works))

    def _outcome(self, n: int, by_right: Array, if_outvoted: float, spared: int) -> Array:
        rows = by_right[: spared + 1]
        return np.full_like(rows, if_outvoted) if self.is_outvoted(n, n - spared) else rows

    @abstractmethod
    def by_right_versions(self, n: int, test: Chance) -> Chance:
        """The block's chances, shaped (n + 1, times), with 0…n right versions. With none, it fails."""

    def is_outvoted(self, n: int, struck: int) -> bool:
        """Whether so many versions in related faults fail the block, whatever the others do."""
        return False


class Consensus(Hybrid):
    """The consensus recovery block: a majority decides if there is one, and otherwise the test does."""

    def by_right_versions(self, n: int, test: Chance) -> Chance:
        right = np.arange(n + 1)[:, None]
        cases = [right == 0, 2 * right > n]
        return Chance(np.select(cases, [1.0, 0.0], test.fails), np.select(cases, [0.0, 1.0], test.works))

    def is_outvoted(self, n: int, struck: int) -> bool:
        return 2 * struck > n


class AcceptedVotes(Hybrid):
    """Acceptance voting: it works if the test accepts more right results than wrong ones.

    Every wrong verdict costs one vote of the lead, by dropping a right result or by admitting a wrong one.
    So with r right versions, the block works if fewer than r of the n verdicts are wrong.
    """

    def by_right_versions(self, n: int, test: Chance) -> Chance:
        wrong = np.zeros((n + 1, len(test.fails)))  # the binomial distribution of wrong verdicts
        wrong[0] = 1.0
        for _ in range(n):
            wrong[1:] = wrong[1:] * test.works + wrong[:-1] * test.fails
            wrong[0] *= test.works
        fewer = np.vstack([np.zeros_like(wrong[0]), np.cumsum(wrong[:-1], axis=0)])
        return Chance(np.cumsum(wrong[::-1], axis=0)[::-1], fewer)
