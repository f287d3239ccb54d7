"""The lower convex hull of a series, in one use and one loss that both add over the stages.

This is the greedy method for the multiple-choice knapsack's linear relaxation: take all stages' upgrades in
order of their gain for the money. No design lies below the hull, and its corners are designs.
"""

from collections.abc import Callable

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices
from optft.problem.blocks.tree import Block
from optft.solvers.bounds.stack import Stack
from optft.space.options import Options


@frozen
class Hull:
    """Corner i has bought the first i upgrades, which gain `prices` for each unit of use.

    `rows` are the stack's options that some corner has, and an upgrade leads to `rows[step]` from the row
    before it.
    """

    uses: Array
    losses: Array
    prices: Array
    rows: Indices
    steps: Indices
    firsts: Indices

    @classmethod
    def of(cls, stack: Stack, uses: Array, losses: Array) -> "Hull":
        rows = np.lexsort([losses, uses, stack.stage_of])
        while True:
            follows = np.diff(stack.stage_of[rows]) == 0
            gains = -np.diff(losses[rows])
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                prices = gains / np.diff(uses[rows])
            # A row is no corner if it gains nothing, or if the next upgrade is a better buy than its own.
            dropped = np.append(False, follows & (gains <= 0))
            if not dropped.any():
                dropped[1:-1] = follows[:-1] & follows[1:] & (prices[:-1] < prices[1:])
            if not dropped.any():
                break
            rows = rows[~dropped]
        steps = np.flatnonzero(follows)
        steps = steps[np.argsort(-prices[steps], kind="stable")]
        firsts = np.flatnonzero(np.append(True, ~follows))
        spent = np.append(uses[rows[firsts]].sum(), np.diff(uses[rows])[steps]).cumsum()
        # Summed from the best end, losses only grow, and so keep their digits.
        left = np.append(stack.least(losses).sum(), gains[steps[::-1]]).cumsum()[::-1]
        return cls(spent, left, prices[steps], rows, steps + 1, firsts)

    def upgrade(self, corner: int) -> Indices:
        """The option that the next corner gives up, and the one that it takes instead."""
        return self.rows[self.steps[corner] - 1 : self.steps[corner] + 1]

    def picks(self, corners: Indices) -> Indices:
        """For each of these corners, in rising order, its row of the stack in each stage."""
        bought = np.zeros((len(corners) + 1, len(self.firsts)), dtype=np.intp)
        since = np.searchsorted(corners, np.arange(len(self.steps)), side="right")
        np.add.at(bought, (since, np.searchsorted(self.firsts, self.steps, side="right") - 1), 1)
        return np.asarray(self.rows[self.firsts + bought[:-1].cumsum(axis=0)])


def hull_corners(stack: Stack, assemble: Callable[[list[Block]], Block]) -> Options:
    """All the corner designs in cost and one hazard, by rising cost."""
    hull = Hull.of(stack, stack.values[:, 0], stack.values[:, -1])
    changes = stack.values[hull.rows[hull.steps]] - stack.values[hull.rows[hull.steps - 1]]
    values = np.vstack([stack.values[hull.rows[hull.firsts]].sum(axis=0), changes]).cumsum(axis=0)
    values[:, -1] = hull.losses

    def make(corner: int) -> Block:
        return assemble([stack.given.design(row) for row in stack.origins[hull.picks(np.array([corner]))[0]]])

    return Options.made_by(values, make)
