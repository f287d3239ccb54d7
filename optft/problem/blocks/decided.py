"""Blocks that carry the values which were chosen for them under `decide`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from optft.frozen import frozen
from optft.problem.blocks.pin import Pin
from optft.problem.blocks.tree import Block, Choose, Copy, Wrapper, descendants, offers, one_of


@frozen(eq=False)
class Decided(Wrapper):
    """A block that was read with these values for some names, the outermost first. It works as that block."""

    pins: tuple[Pin, ...]


def pinned(block: Block, pins: Sequence[Pin]) -> Block:
    """The block with these pins on each of its alternatives, so that a choice stays in plain view.

    A copy holds its pins itself, since many schemes need to see that a member is a single component.
    """
    if not pins:
        return block
    options = [
        replace(option, pins=tuple(sorted((*pins, *option.pins), key=attrgetter("rank"))))
        if isinstance(option, Decided | Copy)
        else Decided((option,), tuple(pins))
        for option in offers(block)
    ]
    return one_of(options, [name or "" for name in block.names] if isinstance(block, Choose) else ())


def own_pins(block: Block) -> tuple[Pin, ...]:
    """The pins that stand on the block itself."""
    return block.pins if isinstance(block, Decided | Copy) else ()


def pins_in(block: Block) -> Iterator[Pin]:
    """The pins of the block and of each distinct block within it, in the order of the file."""
    return (pin for inner in descendants(block) for pin in own_pins(inner))


def is_continuous(block: Block) -> bool:
    """Whether the block has a decision that may take any value between two ends."""
    return any(pin.interval for pin in pins_in(block))
