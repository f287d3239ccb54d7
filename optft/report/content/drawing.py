"""A design as a reliability block diagram, for the page and for Mermaid alike.

The system works while a path from left to right does. A shared unit is drawn wherever it is needed, as a
repeated block is, and what it consists of is drawn once, apart.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import Literal, NamedTuple, TypeAlias

from optft.analysis.naming import (
    UNNAMED,
    Layer,
    decided_text,
    labelled_layers,
    labels_of,
    option_of,
    part_labels,
    pins_of,
    units_of,
)
from optft.analysis.parts.members import Entry, entries_of
from optft.analysis.summary import heading, summary, variants_of
from optft.frozen import frozen
from optft.problem.blocks.labels import Labels
from optft.problem.blocks.tree import Block, Copy, Redundancy, Series, SharedUnit
from optft.problem.blocks.wrappers import Demand, Tolerant
from optft.problem.schemes.network import Network
from optft.problem.scope import Amounts
from optft.space import figures

Kind: TypeAlias = Literal["unit", "mention", "series", "bank", "network"]


class Member(NamedTuple):
    """So many equal drawings in one place, with its name if it has one."""

    name: str
    drawing: "Drawing"
    copies: int = 1


@frozen(eq=False)
class Drawing:
    """One block as it is drawn. A bank's members lie side by side, and its `judges` follow them.
    Only a `test` stands off the line.

    `source` is None where it only groups members of the block around it. `units` are the shared units that it
    defines. `amounts` are those of a unit, and `overheads` what a block adds to its members, by name.
    """

    kind: Kind
    label: str
    members: tuple[Member, ...] = ()
    source: Layer | None = None
    option: str = ""
    notes: tuple[str, ...] = ()
    judges: tuple[Member, ...] = ()
    units: tuple[Member, ...] = ()
    network: Network | None = None
    amounts: Amounts = ()
    overheads: tuple[tuple[str, Amounts], ...] = ()


class Drawings:
    """Makes the drawings of one system's designs. Equal blocks get the very same drawing."""

    def __init__(self, system: Block) -> None:
        self._system, self._variants = system, variants_of(system)
        self._known: dict[Layer, Drawing] = {}

    def of(self, design: Block) -> Drawing:
        return self._drawn(design, labels_of(design, self._system))

    def summary(self, drawing: Drawing) -> str:
        """The block on one line."""
        assert drawing.source
        return summary(drawing.source.design, self._variants, drawing.source.labels)

    def _drawn(self, design: Block, labels: Labels = UNNAMED) -> Drawing:
        source = Layer(design, replace(labels, name=None) if labels.name else labels)
        if (known := self._known.get(source)) is None:
            stack = labelled_layers(*source)
            bare = self._bare(*stack[-1])
            known = self._known[source] = replace(
                bare,
                source=source,
                option=" / ".join(filter(None, [option_of(stack), bare.option])),
                notes=(*bare.notes, *_notes(stack)),
                units=(*(Member(name, self._drawn(*unit)) for name, unit in units_of(stack)), *bare.units),
            )
        return known

    def _bare(self, block: Block, labels: Labels) -> Drawing:
        label = heading(block, self._variants)
        if isinstance(block, SharedUnit):
            return Drawing("mention", label)
        if isinstance(block, Copy):
            capacity = block.component.keys.capacity
            notes = (f"capacity {figures.amount(float(capacity))}",) if capacity else ()
            return Drawing("unit", label, notes=notes, amounts=block.amounts)
        if isinstance(block, Series):  # each design of a front has its own, with perhaps hundreds of stages
            stages = zip_longest(block.names or (), block.parts, labels.parts)
            members = tuple(self._member(name, part, own or UNNAMED, 1) for name, part, own in stages)
            return Drawing("series", "", members)
        entries = [entry for entry in entries_of(block) if entry.role == "member"]
        if not isinstance(block, Redundancy):
            return Drawing("series", "in series", self._members(entries, labels))
        overheads = tuple(_overheads(block))
        if len(block.parts) == 1:
            alone = next(self._placed(block, entries, labels, "series")).drawing
            return replace(alone, overheads=(*overheads, *alone.overheads))
        if isinstance(block.scheme, Network):
            members = self._members(entries, labels)
            return Drawing("network", label, members, network=block.scheme, overheads=overheads)
        needs_all = block.k == len(block.parts) and not block.scheme.runs_in_frames
        kind: Kind = "series" if needs_all else "bank"
        judges = tuple(Member(key, self._drawn(part)) for key, part in block.adjudicators.items())
        members = tuple(self._placed(block, entries, labels, kind))
        return Drawing(kind, label, members, judges=judges, overheads=overheads)

    def _placed(self, block: Redundancy, entries: list[Entry], own: Labels, kind: Kind) -> Iterator[Member]:
        """The block's members. Those that stand on one shared unit follow it together."""
        if not block.spread:
            yield from self._members(entries, own)
            return
        if not block.scheme.ordered:
            entries = sorted(entries, key=lambda entry: block.spread.index(entry.unit))
        for unit, run in groupby(entries, lambda entry: entry.unit):
            assert unit
            members = self._members(list(run), own)
            if len(members) > 1 or members[0].copies > 1:
                members = (Member("", Drawing(kind, "", members)),)
            yield Member("", Drawing("series", "", (Member("", self._drawn(unit)), *members)))

    def _members(self, entries: list[Entry], labels: Labels) -> tuple[Member, ...]:
        """Equal members are one, unless they have names."""
        members = []
        for entry in entries:
            for own, places in Counter(part_labels(labels, place) for place in entry.places).items():
                copies = entry.count // len(entry.places) * places
                members.append(self._member(entry.name, entry.design, own, copies))
        return tuple(members)

    def _member(self, name: str | None, design: Block, labels: Labels, copies: int) -> Member:
        return Member(name or labels.name or "", self._drawn(design, labels), copies)


def _notes(stack: list[Layer]) -> Iterator[str]:
    if pins := pins_of(stack):
        yield decided_text(pins)
    for layer, _ in stack:
        if isinstance(layer, Demand):
            yield f"peak load {figures.amount(float(layer.load.top))}"
        elif isinstance(layer, Tolerant):
            yield f"must survive {layer.failures} failure" + "s" * (layer.failures != 1)


def _overheads(block: Redundancy) -> Iterator[tuple[str, Amounts]]:
    """What the block costs besides its members and its adjudicators, if anything."""
    n = len(block.parts)
    paid = [part.amounts for part in block.adjudicators.values() if isinstance(part, Copy) and n > 1]
    amounts = tuple(own - sum(others) for own, *others in zip(block.overhead(n), *paid, strict=True))
    if any(amounts):
        yield "hosts and overhead" if block.scheme.host_cost(n) else "overhead", amounts
