"""What the builder of a redundancy block needs for its members."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Self

from optft.frozen import frozen
from optft.problem.blocks.tree import Block
from optft.simulation.building.components import PartBuilder
from optft.simulation.sources.base import OutageSource
from optft.simulation.sources.gates import Members
from optft.simulation.sources.scopes import Absorbing


@frozen
class MemberBuilder(PartBuilder, ABC):
    """Makes the sources of any blocks. `has_repair` says that some part of the design is repaired."""

    has_repair: bool = False

    @abstractmethod
    def source(self, design: Block) -> OutageSource: ...

    def members(self, blocks: Iterable[Block]) -> Members:
        return tuple([(self.source(member), count) for member, count in Counter(blocks).items()])

    def mending(self) -> Self:
        """The builder for what is inside redundancy, where repair goes on even during a mission."""
        return replace(self, absorbing=False) if self.has_repair else self

    def lasting(self, source: OutageSource) -> OutageSource:
        """A source from `mending`, made to stay failed if this builder's sources must."""
        return Absorbing(source) if self.absorbing and self.has_repair else source
