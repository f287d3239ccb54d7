"""A problem on one timeline: all that a solver may know of it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from optft.models.chance import Array
from optft.problem.aims import COUNTS, TOLERANCE, Limit
from optft.problem.blocks.tree import Block, Series
from optft.problem.blocks.wrappers import highest_tolerance
from optft.problem.problem import Problem
from optft.problem.schemes.frames import needs_simulation
from optft.space.criteria import Count, Criterion, FaultTolerance, Greatest, Life, Mean, PricedCost, Usage
from optft.space.evaluation.evaluator import EvaluationContext, Evaluator
from optft.space.goal import Goal, Limits
from optft.space.resource_use import ResourceUse
from optft.space.timeline import Timeline
from optft.space.valuation import Valuation

MISSED = "missed fault tolerance"


class Space(Valuation):
    """The design space of a problem, evaluated on one timeline.

    The system is a series of `stages`, perhaps of one. Its values are the sum of its stages'.
    """

    def __init__(
        self,
        problem: Problem,
        timeline: Timeline,
        context: EvaluationContext | None = None,
        resource_use: ResourceUse | None = None,
    ) -> None:
        settings, has_metric = problem.settings, problem.aims.asks_tolerance
        evaluator = Evaluator(
            settings, timeline.times, context or EvaluationContext(), timeline.counted, timeline.in_phases
        )
        resource_use = resource_use or ResourceUse(
            problem.system,
            [settings.budget.get(name) for name in settings.quantities],
            has_metric or highest_tolerance(problem.system) is not None,
        )
        self._set_up(problem, timeline, evaluator, resource_use, math.inf if has_metric else 0)
        self.stages = tuple(stages_of(problem.system))

    def _set_up(
        self, problem: Problem, timeline: Timeline, evaluator: Evaluator, use: ResourceUse, cut_cap: float
    ) -> None:
        super().__init__(evaluator, use, cut_cap)
        self.problem, self.timeline = problem, timeline
        self.usages = [
            Usage(name, column, use.steps[column], Fraction(0), use.is_exact[column])
            for column, name in enumerate([*problem.settings.quantities, *[MISSED] * use.counts_missed])
        ]
        self.usages[0].fixed = problem.settings.fixed_cost + self._prepaid_cost(use)
        self.criteria = {criterion.name: criterion for criterion in self._criteria()}
        self.dependability = self.criteria[problem.settings.dependability]

    def on(self, timeline: Timeline) -> "Space":
        """The same space on another timeline."""
        return (
            self
            if timeline is self.timeline
            else Space(self.problem, timeline, self.evaluator.context, self.resource_use)
        )

    @cached_property
    def is_estimated(self) -> bool:
        """Whether some designs can be evaluated only by simulation."""
        return needs_simulation(self.problem.system, counting=self.problem.settings.frame is not None)

    def assemble(self, stage_designs: Iterable[Block]) -> Block:
        """The system's design, from one design for each stage."""
        return assembled(self.problem.system, iter(stage_designs))

    def goal(self, objectives: Sequence[str], limits: Iterable[Limit]) -> Goal:
        caps = Limits({self.criteria[MISSED]: 0.0} if self.resource_use.counts_missed else {})
        for limit in limits:
            caps = caps.tightened(self.criteria[limit.criterion], self.cap(limit))
        tie_breakers = (self.criteria["cost"], self.dependability, *self.usages[1:])
        return Goal(tuple(self.criteria[name] for name in objectives), caps, tie_breakers)

    def cap(self, limit: Limit) -> float:
        """The greatest loss that meets the limit, ties included."""
        criterion = self.criteria[limit.criterion]
        return criterion.tied_with(criterion.loss_of_bound(limit.bound))

    def budget(self, limits: Limits) -> Array:
        """The most of each quantity that a design within the limits can use."""
        budget = np.array([limits.cap(usage) for usage in self.usages])
        if isinstance(cost := self.criteria["cost"], PricedCost):
            budget[0] = (limits.cap(cost) - float(cost.parts.fixed)) / float(cost.parts.step)
        return np.asarray(budget + 1e-9 * np.abs(budget))

    def _criteria(self) -> Iterator[Criterion]:
        settings, timeline = self.problem.settings, self.timeline
        mean = self._mean(settings.dependability, timeline.measure_weights)
        yield from self.usages
        if settings.failure_cost:
            yield PricedCost("cost", self.usages[0], float(settings.failure_cost), mean)
        columns = np.flatnonzero(mean.weights)
        is_one_column = len(columns) == 1 and mean.weights[columns[0]] == 1
        yield Greatest(settings.dependability, columns) if is_one_column else mean
        if settings.measure == "interval-availability":
            yield self._worst("worst_availability")
        for index, name in enumerate(COUNTS if settings.frames and timeline.counted else ()):
            assert settings.frames
            weights, first = np.zeros(timeline.width), 1 + index * timeline.counted
            weights[first : first + timeline.counted] = 1 / timeline.counted
            yield Count(name, self._mean(name, weights), settings.frames.number)
        if timeline.lifelong:
            yield Life("mttf", self._weighted(timeline.life_weights))
        if self.cut_cap:
            yield FaultTolerance(TOLERANCE)

    def _weighted(self, time_weights: Array) -> Array:
        """Weights on the columns of values, from weights on the times."""
        weights = np.zeros(self.width)
        weights[self.quantities :][: len(time_weights)] = time_weights
        return weights

    def _mean(self, name: str, time_weights: Array) -> Mean:
        return Mean(name, self._weighted(time_weights))

    def _worst(self, name: str) -> Criterion:
        return Greatest(name, self.quantities + self.timeline.within_horizon)

    def _prepaid_cost(self, use: ResourceUse) -> Fraction:
        return Fraction(0)


def stages_of(block: Block) -> Iterator[Block]:
    """The parts of a series, with any series among them taken apart; or else the block itself."""
    if isinstance(block, Series):
        for part in block.parts:
            yield from stages_of(part)
    else:
        yield block


def assembled(block: Block, stage_designs: Iterator[Block]) -> Block:
    """The block with the next of the designs in the place of each of its stages."""
    if isinstance(block, Series):
        return block.with_parts([assembled(part, stage_designs) for part in block.parts])
    return next(stage_designs)
