"""Costs and resources as whole numbers of a common step, so that floats add them as exact decimals."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from optft.models.chance import Array
from optft.problem.blocks.counting import paid_parts
from optft.problem.blocks.tree import (
    Block,
    Choose,
    Compound,
    Copy,
    Redundancy,
    SharedUnit,
    copies,
    descendants,
)
from optft.problem.scope import Amounts

_EXACT_FLOATS = 2**53


class ResourceUse:
    """What blocks use of each resource, counted in that resource's step.

    A resource whose totals would outgrow exact floats has no step: it is kept as plain floats. If it
    `counts_missed`, a last column is left at 0, for the failures by which a design misses a fault tolerance.
    """

    def __init__(self, system: Block, budgets: list[Fraction | None], counts_missed: bool = False) -> None:
        blocks = {block.rules: block for block in descendants(system) if isinstance(block, Redundancy)}
        amounts = [block.overhead(n) for block in blocks.values() for n in block.sizes]
        amounts += [copy.amounts for copy in copies(system)]
        self.steps: list[Fraction] = []
        self.is_exact: list[bool] = []
        for column, budget in enumerate(budgets):
            step = _common_step(amount[column] for amount in amounts)
            limit = step * _EXACT_FLOATS
            exact = (budget is not None and 2 * budget < limit) or _most_use(system, column, {}) < limit
            self.is_exact.append(exact)
            self.steps.append(step if exact else Fraction(1))
        self._ratios = [step.as_integer_ratio() for step in self.steps]
        self.counts_missed = counts_missed
        self.steps += [Fraction(1)] * counts_missed
        self.is_exact += [True] * counts_missed
        self._least: dict[Block, Array] = {}

    def units(self, amounts: Amounts) -> Array:
        """The amounts, in steps."""
        return np.array(self._in_steps(amounts))

    def overhead(self, block: Redundancy, n: int) -> Array:
        """What a block of n members uses besides its members, in steps."""
        return self.units(block.overhead(n))

    def usage(self, designs: Sequence[Block]) -> Array:
        """What each design uses, a row for each."""
        return np.array(
            [self._in_steps(one.amounts) if isinstance(one, Copy) else self.least(one) for one in designs]
        )

    def least(self, block: Block) -> Array:
        """The least that the block can use of each quantity. For a design, that is what it uses."""
        if (known := self._least.get(block)) is None:
            known = self._least[block] = self.unkept_least(block)
        return known

    def unkept_least(self, block: Block) -> Array:
        """As `least`, but not cached: for a design that will not come again."""
        if isinstance(block, Copy):
            return self.units(block.amounts)
        if isinstance(block, SharedUnit):
            return np.zeros(len(self.steps))
        parts = np.array([self.least(part) for part in paid_parts(block)])
        if isinstance(block, Redundancy):
            n = block.sizes[0]
            cheapest = np.sort(parts, axis=0)[:n] if n < len(parts) else parts
            members = n * parts[0] if block.mix in ("same", "any") else cheapest.sum(axis=0)
            return np.asarray(members + self.overhead(block, n))
        return np.asarray(
            block.times * parts.sum(axis=0) if isinstance(block, Compound) else parts.min(axis=0)
        )

    def _in_steps(self, amounts: Amounts) -> list[float]:
        return [
            amount.numerator * bottom / (amount.denominator * top)
            for amount, (top, bottom) in zip(amounts, self._ratios, strict=True)
        ] + [0.0] * self.counts_missed


def _most_use(block: Block, column: int, known: dict[Block, float]) -> float:
    """An upper bound on what the block can use of one resource."""
    if isinstance(block, Copy):
        top, bottom = block.amounts[column].as_integer_ratio()
        return top / bottom
    if isinstance(block, SharedUnit):
        return 0.0
    if (most := known.get(block)) is None:
        parts = [_most_use(part, column, known) for part in block.parts]
        most = max(parts) if isinstance(block, Choose) else sum(parts) * getattr(block, "times", 1)
        if isinstance(block, Redundancy):
            n = block.sizes[-1]
            most = (n if block.mix in ("same", "any") else 1) * most + float(block.overhead(n)[column])
        known[block] = most
    return most


def _common_step(amounts: Iterable[Fraction]) -> Fraction:
    """The greatest common divisor of the amounts."""
    tops, bottoms = zip(*{amount.as_integer_ratio() for amount in amounts}, strict=True)
    return Fraction(math.gcd(*tops) or 1, math.lcm(*bottoms))
