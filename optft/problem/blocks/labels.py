"""The names that a file gives to the options and members which a design took.

Equal blocks share their caches whatever they are called, so a design cannot carry those names. They are found
again by laying the design over its problem's tree.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from optft.frozen import frozen
from optft.problem.blocks.tree import Block, Choose, Compound, Leaf, Redundancy, Series, Sharing, offers
from optft.problem.blocks.value import Value


@frozen(eq=False)
class Labels(Value):
    """For one block of a design: its `name` in its parent, and that of the `option` chosen for its place.

    `parts` has an entry for each of the block's parts.
    """

    name: str | None = None
    option: str | None = None
    parts: tuple["Labels", ...] = ()


def labelled(design: Block, block: Block) -> Labels | None:
    """The labels of a design of the block; None if it is not one."""
    if isinstance(block, Choose):
        for offer, name in zip_longest(offers(block), block.names):
            if found := labelled(design, offer):
                return replace(found, option=found.option or name)
        return None
    if isinstance(block, Leaf):
        return Labels() if design == block else None
    if isinstance(block, Sharing) and not (
        isinstance(design, Sharing) and set(design.units) <= set(block.units)
    ):
        return labelled(design, block.inner)
    if isinstance(design, Leaf) or not is_filling(design, block):
        return None
    parts, known = [], dict[tuple[Block, int], Labels | None]()
    for part, (name, candidates) in zip(design.parts, _places(design, block), strict=True):
        if (key := (part, id(candidates))) not in known:
            known[key] = next(filter(None, (labelled(part, candidate) for candidate in candidates)), None)
        if (found := known[key]) is None:
            return None
        parts.append(replace(found, name=name))
    return Labels(parts=tuple(parts))


def is_filling(design: Block, block: Block) -> bool:
    """Whether the design is the block with other parts, in a number that the block allows."""
    if isinstance(block, Redundancy) and isinstance(design, Redundancy):
        n, k = len(design.parts), design.k
        return n in block.sizes and k in block.needs(n) and block.filled(design.parts, k) == design
    if isinstance(block, Sharing) or not (isinstance(block, Compound) and isinstance(design, Compound)):
        return isinstance(block, Sharing) and isinstance(design, Sharing)
    return len(block.parts) == len(design.parts) and block.with_parts(design.parts) == design


def _places(design: Block, block: Compound | Redundancy) -> Iterator[tuple[str | None, tuple[Block, ...]]]:
    """For each part of the design, its name and the blocks that it may be a design of."""
    assert not isinstance(design, Leaf)
    if isinstance(block, Sharing) and isinstance(design, Sharing):
        return iter(
            [(None, (block.inner,)), *((unit.name, (block.definitions[unit],)) for unit in design.units)]
        )
    if isinstance(block, Redundancy) and block.mix != "listed":
        return iter([(None, block.parts)] * len(design.parts))
    names = block.scheme.member_names or block.labels if isinstance(block, Redundancy) else None
    names = block.names if isinstance(block, Series) else names
    return iter(list(zip_longest(names or (), [(part,) for part in block.parts])))
