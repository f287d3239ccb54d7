"""The amounts that blocks can deliver. A part without a `capacity` delivers any amount."""

import math
from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from optft.models.capacity import reachable_sums
from optft.problem.blocks.tree import (
    Block,
    Choose,
    Compound,
    Copy,
    Leaf,
    Redundancy,
    Series,
    SharedUnit,
    Sharing,
)
from optft.problem.blocks.wrappers import Demand

Levels: TypeAlias = tuple[Fraction, ...]


def has_capacity(block: Block) -> bool:
    """Whether the level of an outer demand can matter to the block."""
    if isinstance(block, Copy):
        return block.component.keys.capacity is not None
    return not isinstance(block, SharedUnit | Demand) and _holds_capacity(block)


@lru_cache(maxsize=4096)
def _holds_capacity(block: Compound | Choose | Redundancy) -> bool:
    is_sum = isinstance(block, Redundancy) and block.scheme.delivers == "sum"
    return is_sum or any(map(has_capacity, block.parts))


def full_capacity(block: Block) -> Fraction | float:
    """The most that any design of the block delivers with nothing failed. It may be infinite."""
    if not has_capacity(block):
        return math.inf
    if isinstance(block, Copy):
        return block.component.keys.capacity or math.inf
    assert not isinstance(block, SharedUnit)
    each = {part: full_capacity(part) for part in dict.fromkeys(block.parts)}
    parts = sorted((each[part] for part in block.parts), reverse=True)
    if not isinstance(block, Redundancy):
        return parts[0] if isinstance(block, Choose) else parts[-1]
    members = parts * block.sizes[-1] if block.mix in ("same", "any") else parts[: block.sizes[-1]]
    if block.scheme.delivers == "sum":
        return sum(members)
    if block.scheme.delivers == "least":
        return members[block.sizes[0] - 1]
    return members[block.needs(block.sizes[0])[0] - 1]


def may_be_unlimited(block: Block) -> bool:
    """Whether some design of the block has no capacity, and so would deliver any amount."""
    if not has_capacity(block) or isinstance(block, Copy | SharedUnit):
        return not has_capacity(block)
    is_listed = isinstance(block, Redundancy) and block.mix == "listed"
    takes_least = isinstance(block, Series | Sharing) or (is_listed and block.scheme.delivers == "least")  # type: ignore[union-attr]
    return (all if takes_least else any)(map(may_be_unlimited, dict.fromkeys(block.parts)))


@lru_cache(maxsize=4096)
def deliverable(block: Block, top: Fraction) -> Levels:
    """All the amounts above 0 that the block may deliver, and perhaps more, rising and capped at `top`.

    The last is always `top`. Between two of them, no level is met more often than the higher one.
    """
    if not has_capacity(block):
        return (top,)
    if isinstance(block, Copy):
        return tuple(sorted({min(block.component.keys.capacity or top, top), top}))
    assert not isinstance(block, SharedUnit)
    amounts = member_amounts(block.parts, top)
    if isinstance(block, Redundancy) and block.scheme.delivers == "sum":
        return reachable_sums(amounts, block.sizes[-1])
    return amounts


def member_amounts(parts: tuple[Block, ...], top: Fraction) -> Levels:
    """The amounts that any of the parts may deliver."""
    return tuple(sorted({amount for part in dict.fromkeys(parts) for amount in deliverable(part, top)}))


@lru_cache(maxsize=256)
def lumped_load(block: Demand) -> tuple[Levels, tuple[float, ...]]:
    """The levels that the block's designs can tell apart, and the weight of each."""
    amounts, weights = deliverable(block.inner, block.load.top), dict[Fraction, Fraction]()
    for level, weight in zip(block.load.levels, block.load.weights, strict=True):
        amount = amounts[bisect_left(amounts, level)]
        weights[amount] = weights.get(amount, 0) + weight
    return tuple(weights), tuple(map(float, weights.values()))


def summed_by_unit(design: Block) -> Block:
    """An equivalent design, in which capacities that are spread are first added up on each unit.

    Each unit is then mentioned once, so that any number of them can be taken one at a time.
    """
    if isinstance(design, Leaf) or not (design.mentions or isinstance(design, Sharing)):
        return design
    design = replace(design, parts=tuple(map(summed_by_unit, design.parts)))
    if not isinstance(design, Redundancy) or design.scheme.delivers != "sum" or design.scheme.beta:
        return design
    bare, units = replace(design, spread=()), design.spread
    groups = [Series((unit, bare.filled(design.parts[at :: len(units)], 1))) for at, unit in enumerate(units)]
    return bare.filled(groups, 1) if units else design
