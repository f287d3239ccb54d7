"""The linear relaxation: rows over the stages' options, which every design within the limits keeps."""

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Mask
from optft.solvers.bounds.ranges import Ranges
from optft.solvers.bounds.stack import Stack
from optft.space.criteria import Criterion
from optft.space.goal import BOUND_MARGIN, Limits

_ROUNDS = 9


@frozen
class Relaxation:
    """Linear lower bounds on criteria, one in each row. A row's criterion is its owner.

    A design's activity in a row is the row's floor plus the `extras` of the options that it picks. That is
    `weights` times its values plus a constant, and never more than the owner's linearised loss. Within the
    limits, the extras add up to no more than the row's slack.
    """

    stack: Stack
    ranges: Ranges
    owners: list[Criterion]
    weights: Array
    floors: Array
    extras: Array
    slacks: Array

    @property
    def spans(self) -> Array:
        """The most that a design can add to each floor."""
        return np.asarray(self.stack.most(self.extras).sum(axis=0))

    @property
    def is_curved(self) -> Mask:
        return np.array([not owner.is_linear for owner in self.owners], dtype=bool)

    def rows_of(self, criterion: Criterion | None) -> Mask:
        return np.array([owner is criterion for owner in self.owners], dtype=bool)

    def floor_of(self, criterion: Criterion) -> float:
        """A lower bound on the loss of a criterion that has rows."""
        return criterion.from_linearised(self.floors[self.rows_of(criterion)].max())


def relax(
    stack: Stack | None, limits: Limits, objective: Criterion | None = None, ranges: Ranges | None = None
) -> Relaxation | None:
    """The relaxation, less the options that no design within the limits can use; None if there is no design.

    With `ranges`, it holds only for the designs within them. This is bound tightening: fewer options shorten
    the values' ranges, which tightens the chords, and so on.
    """
    if stack and ranges:
        stack = ranges.usable(stack)
    for _ in range(_ROUNDS):
        if stack is None:
            return None
        whole = Ranges.of(stack)
        low, high = ranges = whole.within(ranges or whole)
        relaxation = linearised(stack, limits, objective, ranges)
        extras, slacks = relaxation.extras, relaxation.slacks
        at_best = np.maximum(stack.extras(stack.values) + whole.low, low)
        usable = limits.admit(at_best, BOUND_MARGIN) & (extras <= slacks).all(axis=1)
        curved = np.flatnonzero(relaxation.is_curved & (slacks < np.inf))
        tighter = np.min([high, *(_ceiling(stack, extras[:, row], slacks[row]) for row in curved)], axis=0)
        if usable.all() and (tighter - low >= 0.9 * (high - low)).all():
            break
        stack, ranges = stack.kept(usable), Ranges(low, tighter)
    return relaxation if stack else None


def linearised(stack: Stack, limits: Limits, objective: Criterion | None, ranges: Ranges) -> Relaxation:
    """The rows of the chords over these ranges. Over a single point they are tangents, and bound nothing."""
    criteria = list(dict.fromkeys([*limits.caps, *([objective] if objective else [])]))
    bounds = [criterion.linear_bounds(*ranges) for criterion in criteria]
    owners = [criterion for criterion, bound in zip(criteria, bounds, strict=True) for _ in bound[1]]
    weights = np.vstack([np.empty((0, len(ranges.low))), *(bound[0] for bound in bounds)])
    activities = stack.values @ weights.T
    floors = np.concatenate([[], *(bound[1] for bound in bounds)]) + stack.least(activities).sum(axis=0)
    caps = np.array([owner.linearised(limits.cap(owner)) for owner in owners])
    slacks = caps + BOUND_MARGIN * np.abs(caps) - floors
    return Relaxation(stack, ranges, owners, weights, floors, stack.extras(activities), slacks)


def _ceiling(stack: Stack, extras: Array, slack: float) -> Array:
    """The most that each value can reach, with the row's slack all spent where it raises that fastest."""
    base = stack.most(np.where(extras[:, None] == 0, stack.values, 0.0))
    paid = extras > 0
    with np.errstate(over="ignore"):
        rates = ((stack.values - base[stack.stage_of])[paid] / extras[paid, None]).max(axis=0, initial=0.0)
        return np.asarray((base.sum(axis=0) + max(slack, 1e-300) * rates) * (1 + 1e-9))
