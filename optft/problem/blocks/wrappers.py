"""What can be said about any block: that it is repeated, carries a load, or must tolerate failures."""

from collections.abc import Iterator
from dataclasses import field
from fractions import Fraction
from functools import cached_property

from optft.frozen import frozen
from optft.problem.blocks.tree import Block, Sharing, Wrapper, descendants, holds
from optft.problem.blocks.value import Value


@frozen(eq=False)
class Repeat(Wrapper):
    """`count` independent copies of one design, in series. `is_implied` if by a component's `in_series`."""

    count: int
    is_implied: bool = False

    @property
    def times(self) -> int:
        return self.count


@frozen(eq=False)
class LoadCurve(Value):
    """The levels of a demand, rising and above 0, with their probabilities."""

    levels: tuple[Fraction, ...]
    weights: tuple[Fraction, ...]
    written: object = field(compare=False)  # with any table filled in

    @property
    def top(self) -> Fraction:
        return self.levels[-1]

    @cached_property
    def idle(self) -> float:
        """The probability of no demand at all."""
        return float(1 - sum(self.weights))

    @property
    def is_constant(self) -> bool:
        return self.weights[0] == 1


@frozen(eq=False)
class Demand(Wrapper):
    """A block that works while it delivers at least the level that is drawn from `load`."""

    load: LoadCurve


@frozen(eq=False)
class Tolerant(Wrapper):
    """A block that must survive any `failures` failed units. `key` is where that is asked."""

    failures: int
    key: str = field(default="", compare=False)


def layers(block: Block) -> Iterator[Block]:
    """The block, then what it wraps, and so on, down to the first that is no mere wrapping or scope."""
    yield block
    while isinstance(block, Wrapper | Sharing) and block.times == 1:
        block = block.inner
        yield block


def core(block: Block) -> Block:
    """The block without its wrappings and scopes."""
    *_, last = layers(block)
    return last


def own_demand(block: Block) -> Demand | None:
    """The demand that stands on the block itself, if any."""
    return next((layer for layer in layers(block) if isinstance(layer, Demand)), None)


def highest_tolerance(block: Block) -> int | None:
    """The most failures that any block within is asked to survive, if any is asked."""
    if not holds(block, Tolerant):
        return None
    return max(part.failures for part in descendants(block) if isinstance(part, Tolerant))
