"""What a continuous search asks of a design: its objective, and how much room each limit leaves."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array
from optft.problem.aims import Limit
from optft.problem.blocks.counting import total_amounts
from optft.problem.blocks.tree import Block, one_of
from optft.problem.problem import Problem
from optft.space.criteria import Criterion, FaultTolerance, PricedCost, Usage
from optft.space.evaluation.evaluator import EvaluationContext
from optft.space.metrics import resolving
from optft.space.space import MISSED, Space
from optft.space.timeline import Timeline

_LINEAR = Usage | PricedCost | FaultTolerance


class Figures(NamedTuple):
    """A design's `score`, which is less for a better one, and its relative `slacks`, below 0 past a limit.

    An amount is scored as it is, and a probability or a life by its logarithm.
    """

    design: Block
    score: float
    slacks: Array
    is_feasible: bool


@frozen
class Aim:
    """One objective of a problem, under some limits. Its figures compare across readings of the system."""

    problem: Problem
    objective: str
    limits: tuple[Limit, ...]
    context: EvaluationContext

    @property
    def is_amount(self) -> bool:
        return self.objective in self.problem.settings.quantities

    def share(self, score: float, best: float) -> float:
        """How far a score lies behind the best, as a share of that."""
        return (score - best) / (abs(best) or 1.0) if self.is_amount else score - best

    def figures(self, designs: Sequence[Block]) -> list[Figures]:
        """The figures of designs that are alike. They share a timeline, so that differences are smooth."""
        problem = replace(self.problem, system=one_of(designs))
        timeline = Timeline.first(problem, [self.objective, *(limit.criterion for limit in self.limits)])
        space, values = resolving(Space(problem, timeline, self.context), designs)
        scores = _scaled(space.criteria[self.objective], _losses(space, self.objective, values))
        slacks = np.array([_slack(space, limit, values) for limit in self.limits]).reshape(-1, len(designs)).T
        missed = space.criteria[MISSED].loss(values) if MISSED in space.criteria else np.zeros(len(designs))
        is_within = np.logical_and(slacks.min(axis=1, initial=0.0) >= -1e-12, missed == 0)
        return [
            Figures(design, float(score), own, bool(within and self._meets_limits(design, own, space)))
            for design, score, own, within in zip(designs, scores, slacks, is_within, strict=True)
        ]

    def _meets_limits(self, design: Block, slacks: Array, space: Space) -> bool:
        """A budget that is nearly spent is checked in exact fractions, and nothing is let off as a tie."""
        for limit, slack in zip(self.limits, slacks, strict=True):
            if isinstance(usage := space.criteria[limit.criterion], Usage) and slack < 1e-12:
                if total_amounts(design)[usage.column] + usage.fixed > limit.bound:
                    return False
            elif slack < 0:
                return False
        return True


def _losses(space: Space, name: str, values: Array) -> Array:
    if name == "worst_availability":  # the worst moment may lie between the timeline's points
        return space.timeline.worst(space.hazards(values))[1]
    return space.criteria[name].loss(values)


def _scaled(criterion: Criterion, losses: Array) -> Array:
    if isinstance(criterion, Usage):
        return criterion.metric(losses)
    return losses if isinstance(criterion, _LINEAR) else criterion.spread(losses)


def _slack(space: Space, limit: Limit, values: Array) -> Array:
    criterion = space.criteria[limit.criterion]
    found = _scaled(criterion, _losses(space, limit.criterion, values))
    if isinstance(criterion, Usage):
        cap = float(limit.bound)
    else:
        cap = float(_scaled(criterion, np.array(criterion.loss_of_bound(limit.bound))))
    slack = (cap - found) / (abs(cap) or 1.0) if isinstance(criterion, _LINEAR) else cap - found
    return np.clip(slack, -1e6, 1e6) if math.isfinite(cap) else np.ones(len(values))
