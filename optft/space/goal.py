"""Limits, objectives and the tie rule: the one place that says which designs are the answer."""

import math
from collections.abc import Mapping

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask
from optft.space.criteria import TIE, Criterion
from optft.space.dominance import undominated

# Bounds give way by this much, relatively, so that rounding in their sums never costs a design.
BOUND_MARGIN = TIE / 10


@frozen
class Limits:
    """The greatest loss allowed in each of some criteria."""

    caps: Mapping[Criterion, float]

    def cap(self, criterion: Criterion) -> float:
        return self.caps.get(criterion, math.inf)

    def tightened(self, criterion: Criterion, cap: float) -> "Limits":
        return Limits({**self.caps, criterion: min(cap, self.cap(criterion))})

    def admit(self, values: Array, margin: float = 0.0) -> Mask:
        """Which rows meet every limit, each loosened by the relative `margin`."""
        admitted = np.ones(len(values), dtype=bool)
        for criterion, cap in self.caps.items():
            admitted &= criterion.loss(values) <= (cap + margin * abs(cap) if margin else cap)
        return admitted


@frozen
class Goal:
    """What a search is asked: objectives, limits, and the order in which ties are broken.

    One objective asks for the best design, and several for their front.
    """

    objectives: tuple[Criterion, ...]
    limits: Limits
    tie_breakers: tuple[Criterion, ...]

    @property
    def is_front(self) -> bool:
        return len(self.objectives) > 1

    @property
    def ranking(self) -> tuple[Criterion, ...]:
        """The objectives, then the tie-breakers, each once."""
        return tuple(dict.fromkeys((*self.objectives, *self.tie_breakers)))

    def involves(self, name: str) -> bool:
        """Whether the criterion of this name is an objective or has a limit."""
        return any(criterion.name == name for criterion in (*self.objectives, *self.limits.caps))

    def answer(self, values: Array) -> Indices:
        """The best row, or one row for each trade-off by rising cost. Of full ties, the first row wins."""
        rows = np.flatnonzero(self.limits.admit(values))
        if len(rows) < 2:
            return rows
        if not self.is_front:
            for criterion in self.ranking:
                losses = criterion.loss(values[rows])
                rows = rows[losses <= criterion.tied_with(losses.min())]
            return rows[:1]
        ranks = {criterion: _ranks(criterion, criterion.loss(values[rows])) for criterion in self.ranking}
        order = np.lexsort([ranks[criterion] for criterion in reversed(self.tie_breakers)])
        trade_offs = np.column_stack([ranks[criterion][order] for criterion in self.objectives])
        return rows[order[undominated(trade_offs)]]


def _ranks(criterion: Criterion, losses: Array) -> Array:
    """Sort keys that are equal for tied losses.

    Ties are not transitive, so each is measured from its best.
    """
    levels, level_of = np.unique(losses, return_inverse=True)
    if criterion.is_whole:
        return level_of.astype(float)
    leaders = levels.copy()
    for index in np.flatnonzero(np.diff(levels) <= 2 * TIE * np.abs(levels[:-1])) + 1:
        if levels[index] <= criterion.tied_with(leaders[index - 1]):
            leaders[index] = leaders[index - 1]
    return np.asarray(leaders[level_of])
