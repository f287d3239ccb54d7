"""One branch of a search: the system with its outermost shared units chosen, and its demand taken as given.

Given the state of those units and the level of demand, the stages are independent. So their hazards add in
each such case, and the failure probability is a weighted mean over the cases.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.problem.blocks.capacity import lumped_load
from optft.problem.blocks.sharing import Given
from optft.problem.blocks.tree import Block, SharedUnit
from optft.problem.blocks.wrappers import Demand
from optft.space.criteria import Criterion, Mean, Worst
from optft.space.evaluation.conditions import PLAIN
from optft.space.options import Options
from optft.space.resource_use import ResourceUse
from optft.space.space import Space, assembled, stages_of


@frozen
class Branch:
    """`body` is the system within its `units`, whose designs are fixed, and within its `demand`.

    `restore` makes the system's design from a design of the body.
    """

    body: Block
    units: dict[SharedUnit, Block]
    demand: Demand | None
    restore: Callable[[Block], Block]
    has_tolerance: bool = False


class BranchSpace(Space):
    """The space of a branch. What its units use is `prepaid`, and is left out of its values."""

    def __init__(self, whole: Space, branch: Branch) -> None:
        conditions, weights = PLAIN, np.ones((1, whole.evaluator.instants))
        self.prepaid = np.zeros(whole.quantities)
        for unit, design in branch.units.items():
            values = whole.under(conditions, 0).values(design)
            self.prepaid += values[: whole.quantities]
            fails, works = Chance.from_hazard(values[whole.quantities :].reshape(weights.shape))
            weights = np.vstack([weights * works, weights * fails])
            scope = Given((unit, design), (unit,))
            conditions = (
                whole.cuts.given(scope, conditions) if branch.has_tolerance else conditions.given(unit)
            )
        self._idle = branch.demand.load.idle if branch.demand else 0.0
        if branch.demand:
            levels, shares = lumped_load(branch.demand)
            conditions, weights = conditions.at(levels), weights[:, None] * np.array(shares)[:, None]
        self._whole, self._branch = whole, branch
        self._weights = weights.reshape(conditions.size, -1)
        self._set_up(whole.problem, whole.timeline, whole.evaluator.under(conditions), whole.resource_use, 0)
        self.cuts, self.stages = whole.cuts, tuple(stages_of(branch.body))

    def assemble(self, stage_designs: Iterable[Block]) -> Block:
        return self._branch.restore(assembled(self._branch.body, iter(stage_designs)))

    def curves(self, values: Array) -> Array:
        """The system's own hazards over time, with the conditions summed out."""
        cases = Chance.from_hazard(self.hazards(values).reshape(len(values), *self._weights.shape))
        fails, works = ((side * self._weights).sum(axis=1) for side in cases)
        return Chance(fails, works + self._idle).hazard()

    def in_whole(self, options: Options) -> Options:
        """Designs of the system, with their values in the whole space."""
        columns = [options.values[:, : self.quantities] + self.prepaid, self.curves(options.values)]
        if self._whole.cut_cap:
            cuts = [self.cuts.of(options.design(row)) for row in range(len(options))]
            columns.append(self._whole.weaknesses(np.reshape(cuts, (-1, 1))))
        return options.revalued(np.hstack(columns))

    def _prepaid_cost(self, use: ResourceUse) -> Fraction:
        return Fraction(self.prepaid[0]) * use.steps[0]

    def _weighted(self, time_weights: Array) -> Array:
        return np.pad((self._weights * time_weights).ravel(), (self.quantities, 0))

    def _mean(self, name: str, time_weights: Array) -> Mean:
        return Mean(name, self._weighted(time_weights), self._idle)

    def _worst(self, name: str) -> Criterion:
        if len(self._weights) == 1 and not self._idle:
            return super()._worst(name)
        return Worst(name, self.quantities, self._weights, self.timeline.within_horizon, self._idle)
