"""Where each part sits in a design, and what it is called there."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from optft.analysis.breakdown import Part
from optft.analysis.naming import UNNAMED, Layer, labelled_layers, option_of, part_labels, pins_of, units_of
from optft.analysis.parts.members import Path, entries_of
from optft.analysis.shapes import block_noun
from optft.frozen import frozen
from optft.problem.blocks.labels import Labels
from optft.problem.blocks.pin import Pin
from optft.problem.blocks.tree import Block, Copy, Redundancy
from optft.problem.blocks.wrappers import core, own_demand
from optft.reading.diagnostics import listing


@frozen
class Position:
    """A part and where it stands in the design: by `names` for a reader, and by its `path`.

    `label` is its name in the file, or a number where it needs one. `option` is that of the choice taken
    for it, and `pins` are the values decided for it.
    """

    label: str | None
    names: tuple[str, ...]
    path: Path
    depth: int
    part: Part
    option: str | None
    pins: tuple[Pin, ...]

    @property
    def block(self) -> Block:
        """Its design without any wrappings."""
        return core(self.part.design)

    @property
    def name(self) -> str:
        return " / ".join(self.names) or "system"

    @property
    def noun(self) -> str:
        """Its name as it would stand in a sentence."""
        if self.names or not isinstance(block := self.block, Redundancy):
            return self.name
        is_nested = any(isinstance(core(part), Redundancy) for part in block.parts)
        return f"the {'outer ' * is_nested}{block_noun(block.scheme.scheme)}"

    @property
    def is_wrapper(self) -> bool:
        """Whether it is a block of one member that adds no risk of its own."""
        block, entries = self.block, self.part.entries
        if not isinstance(block, Redundancy) or len(block.parts) > 1 or block.spread:
            return False
        has_risk = block.scheme.runs_in_frames or getattr(block.scheme, "related_all", False)
        has_risk = has_risk or own_demand(self.part.design)
        return len(entries) == 1 and not entries[0].is_mention and not has_risk


def named(nouns: Sequence[str], most: int) -> str:
    """The nouns as a list in a sentence, cut short after `most`."""
    return f"{', '.join(nouns[:-1])} and {nouns[-1]}" if 1 < len(nouns) <= most else listing(nouns, most)


def positions(root: Part, labels: Labels) -> list[Position]:
    """Every part's position: the whole design first, and each block before its members."""
    names = (block.component.name,) if isinstance(block := core(root.design), Copy) else ()
    stack = labelled_layers(root.design, labels)
    return list(_within(Position(None, names, (), 0, root, option_of(stack), pins_of(stack)), stack, ()))


def listed_positions(every: Sequence[Position]) -> list[Position]:
    """The positions to list. A block of one member and that member are one, under the block's name."""
    listed: list[Position] = []
    for earlier, position in zip([None, *every], every, strict=False):
        if earlier and earlier.is_wrapper:
            outer = listed.pop()
            part = replace(outer.part, design=position.part.design, entries=position.part.entries)
            option = " / ".join(filter(None, (outer.option, position.option))) or None
            names, pins = outer.names or position.names, (*outer.pins, *position.pins)
            position = replace(outer, part=part, names=names, option=option, pins=pins)
        listed.append(position)
    return listed


def _within(position: Position, stack: list[Layer], inherited: tuple[str, ...]) -> Iterator[Position]:
    """A position and all below it. `inherited` are those of its names that its members' begin with."""
    yield position
    entries, block = position.part.entries, position.block
    kinds = sum(part.role == "member" for part in entries)
    noun = "member" if isinstance(block, Redundancy) else "part"
    units = dict(units_of(stack))
    for index, (entry, part) in enumerate(zip(entries_of(position.part.design), entries, strict=True)):
        if part.is_mention:
            continue
        labels = [part_labels(stack[-1].labels, place) for place in entry.places] or [UNNAMED]
        inside = labelled_layers(
            part.design, units[str(part.name)].labels if part.role == "unit" else labels[0]
        )
        own = inner.component.name if isinstance(inner := core(part.design), Copy) else None
        label = part.name or " & ".join(each.name for each in labels if each.name)
        label = label or (f"{noun} {index + 1}" if kinds > 1 and not own else "")
        name = label or own
        if name and part.role == "member" and isinstance(block, Redundancy) and len(block.spread) > 1:
            name += f" on {part.stands_on[0]}"
        below = (*inherited, name) if name else inherited
        names = below if name or position.is_wrapper else (*inherited, _kind_of(part))
        depth = position.depth + (not position.is_wrapper)
        found = Position(
            label or None, names, (*position.path, index), depth, part, option_of(inside), pins_of(inside)
        )
        yield from _within(found, inside, below)


def _kind_of(part: Part) -> str:
    if isinstance(block := core(part.design), Redundancy):
        return f"{'each' if part.count > 1 else 'the'} {block_noun(block.scheme.scheme)}"
    return "each copy" if part.count > 1 else "the series"
