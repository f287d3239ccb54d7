"""How far an input can move before the chosen design is no longer the answer."""

from dataclasses import field
from fractions import Fraction
from typing import NamedTuple

from optft.analysis.named_changes import named_change
from optft.analysis.rows import Row
from optft.analysis.sensitivity.inputs import Input
from optft.analysis.sensitivity.variation import Variation
from optft.analysis.sensitivity.variation_evaluator import VariationEvaluator
from optft.analysis.time_budget import TimeBudget
from optft.analysis.widening import has_open_range, widened
from optft.frozen import frozen
from optft.problem.aims import Limit
from optft.problem.blocks.tree import Block, one_of
from optft.problem.problem import Problem
from optft.problem.writer import block_data
from optft.reading.diagnostics import InputError
from optft.solvers.search import OutOfTimeError

# The problem is solved again at these multiples of the input, or fractions of it.
REACHES = (2, 10)


class _Overturn(NamedTuple):
    """The chosen design's loss: to `winner`, or without one to a limit."""

    winner: Block | None


@frozen
class Margins:
    """Finds each input's switching values: the nearest, below and above, at which the answer changes.

    Without `has_choices` there is no other design, and only a limit can end a margin.
    """

    problem: Problem
    design: Block
    has_choices: bool
    evaluator: VariationEvaluator
    time_budget: TimeBudget
    _systems: dict[Block, Block] = field(default_factory=dict)  # the varied one of each winner

    def of(self, item: Input) -> Row:
        """The input's margins, as `low` and `high` in the file's own terms."""
        smaller, larger = self._margin(item, False), self._margin(item, True)
        return {"low": smaller, "high": larger} if item.full is None else {"low": larger, "high": smaller}

    def _margin(self, item: Input, larger: bool) -> Row:
        """The margin on one side. It steps outward until the design loses, and then closes in."""
        held, is_amount = item.amount, _is_amount(item, self.problem)
        # A price enters every design linearly, so a design that wins at two prices wins between them.
        for reach in REACHES[-1:] if is_amount else REACHES:
            far: Fraction | None = _rounded(item.amount * reach if larger else item.amount / reach)
            while far is not None:
                try:
                    overturn = self._overturn(item, far, None)
                except InputError:  # past the input's range, or what its model takes
                    far = _between(held, far)
                    continue
                if overturn:
                    return self._switching_value(item, held, far, overturn)
                held, far = far, None
        return _holds_at(item, held)

    def _switching_value(self, item: Input, held: Fraction, lost: Fraction, overturn: _Overturn) -> Row:
        """The margin between an amount at which the design holds and one at which it has lost.

        Bisection against the winner alone is quick. A full search is needed only where the two cross, to see
        whether a third design wins earlier.
        """
        while True:
            inner, outer = held, lost
            while middle := _between(inner, outer):
                if self._holds(item, middle, overturn.winner):
                    inner = middle
                else:
                    outer = middle
            if inner == held or not (earlier := self._overturn(item, inner, overturn.winner)):
                break
            lost, overturn = inner, earlier
        winner = (
            overturn if outer == lost else self._overturn(item, outer, overturn.winner) or overturn
        ).winner
        row = _holds_at(item, inner) | {"lost_at": item.text(outer)}
        if winner is None:
            return row
        change = named_change(self.design, self.problem.system, winner, self._systems[winner])
        return row | {"change": change, "design": block_data(winner)}

    def _overturn(self, item: Input, amount: Fraction, known: Block | None) -> _Overturn | None:
        """How the chosen design loses with the input at this amount, or None if it does not."""
        winner = self._winner(item, amount, known) if self.has_choices else None
        return None if self._holds(item, amount, winner) else _Overturn(winner)

    def _winner(self, item: Input, amount: Fraction, known: Block | None) -> Block | None:
        """The best design with the input at this amount, or None if none meets the limits.

        The search need not look at designs that lose to the chosen one, or to a known rival.
        """
        problem = self.problem
        if amount < item.amount and _is_amount(item, problem) and has_open_range(problem):
            budget = problem.settings.budget
            problem = widened(problem, {name: most * item.amount / amount for name, most in budget.items()})
        variation = Variation(problem, item, amount)
        varied = variation.problem(variation.block(problem.system))
        best = self._best_of_two(item, amount, known)
        limits = [*varied.aims.limits, *([best[1]] if best else [])]
        search = self.time_budget.search(varied, varied.aims.objective, limits, 1.0).search
        if not search.proved:
            raise OutOfTimeError
        if not len(search.found):
            return None
        self._systems[winner := search.found.design(0)] = varied.system
        return winner

    def _holds(self, item: Input, amount: Fraction, rival: Block | None) -> bool:
        """Whether the chosen design meets the limits, and the rival does not beat it."""
        best = self._best_of_two(item, amount, rival)
        return best is not None and best[0] == 0

    def _best_of_two(self, item: Input, amount: Fraction, rival: Block | None) -> tuple[int, Limit] | None:
        self.time_budget.check()
        variation = Variation(self.problem, item, amount)
        designs = [variation.block(design) for design in (self.design, rival) if design]
        return self.evaluator.best_of(variation.problem(one_of(designs)), designs)


def _is_amount(item: Input, problem: Problem) -> bool:
    """Whether the input is a price or the use of a resource."""
    return item.keys[-1] in ("running_cost", "maintenance_cost", *problem.settings.quantities)


def _holds_at(item: Input, amount: Fraction) -> Row:
    return {"holds_at": item.text(amount), "factor": float(amount / item.amount)}


def _rounded(amount: Fraction | float) -> Fraction:
    """The amount to three digits, which are all that a reader wants and keep the steps of costs coarse."""
    return Fraction(f"{float(amount):.2e}")


def _between(one: Fraction, other: Fraction) -> Fraction | None:
    """The rounded geometric mean, or None if it is not strictly between the two."""
    middle = _rounded(float(one) ** 0.5 * float(other) ** 0.5)
    return middle if min(one, other) < middle < max(one, other) else None
