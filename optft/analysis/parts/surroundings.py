"""The shared units and the demand around a block, without which it has no failure probability."""

from dataclasses import replace
from fractions import Fraction

from optft.analysis.parts.members import Entry
from optft.frozen import frozen
from optft.problem.blocks.capacity import deliverable, has_capacity
from optft.problem.blocks.tree import Block, Redundancy, Sharing
from optft.problem.blocks.wrappers import Demand, LoadCurve, core, layers


@frozen
class Surroundings:
    """The scopes around a block, outermost first, and the nearest demand.

    `is_summed` says that a `capacity` block stands between, so that the block need not meet the demand alone.
    """

    scopes: tuple[Sharing, ...] = ()
    load: LoadCurve | None = None
    is_summed: bool = False

    def inside(self, design: Block) -> "Surroundings":
        """Those of the design's core."""
        around = self
        for layer in layers(design):
            if isinstance(layer, Sharing):
                around = replace(around, scopes=(*around.scopes, layer))
            elif isinstance(layer, Demand):
                around = replace(around, load=layer.load, is_summed=False)
        return around

    def of_entry(self, design: Block, entry: Entry) -> "Surroundings":
        """Those of one of the design's entries."""
        around, block = self.inside(design), core(design)
        if entry.role != "member":
            return Surroundings(around.scopes)
        is_sum = isinstance(block, Redundancy) and block.scheme.delivers == "sum"
        return replace(around, is_summed=True) if is_sum else around

    def closed(self, design: Block) -> Block:
        """The design with its demand and the units that it needs. In a sum, it must deliver anything."""
        if (load := self.load) and has_capacity(design):
            if self.is_summed:
                load = LoadCurve(deliverable(design, load.top)[:1], (Fraction(1),), None)
            design = Demand((design,), load)
        for scope in reversed(self.scopes):
            design = scope.with_parts([design, *scope.parts[1:]]) if design.mentions else design
        return design
