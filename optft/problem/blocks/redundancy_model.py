"""The part of a redundancy scheme that a block carries: how it combines its members."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import ClassVar, Literal, Protocol

from optft.models.behaviour import Behaviour
from optft.models.chance import Chance
from optft.models.fold import Fold
from optft.models.frames.architecture import Architecture
from optft.problem.scope import Priced
from optft.problem.settings import Measure
from optft.reading.records import ZERO


class Sizing(Protocol):
    """The n and the k that a block may have."""

    @property
    def sizes(self) -> tuple[int, ...]: ...

    def needs(self, n: int) -> tuple[int, ...]: ...


class RedundancyModel(Priced):
    """How a block's failure follows from its members', in one of three ways.

    It has a `fold` if it needs only each member's failure probability and is monotone in it. Solvers prune
    the members of such a block. Any other design is evaluated whole, by `joint`, or by `architecture` if the
    scheme runs in frames.
    """

    scheme: str
    """The kind of redundancy. It decides which other keys the block takes."""

    runs_in_frames: ClassVar[bool] = False
    fixed_size: ClassVar[int | None] = None
    # Under a demand: what the members that it needs each deliver alone, their sum, or their least capacity.
    delivers: ClassVar[Literal["alone", "sum", "least"]] = "least"
    # Whether its fold never gains from a worse member. If it may, solvers try every filling.
    is_monotone: ClassVar[bool] = True

    @property
    def beta(self) -> Fraction:
        """The share of each member's hazard that strikes all of them at once."""
        return ZERO

    @property
    def ordered(self) -> bool:
        """Whether the order of the members matters."""
        return False

    @property
    def member_names(self) -> tuple[str, ...] | None:
        return None

    def default_k(self, n: int) -> int:
        return 1

    def takes_size(self, n: int) -> bool:
        """Whether it can have n members. Other sizes are left out of a range."""
        return True

    def needed_without(self, key: str, n: int) -> int | None:
        """How many members must work once the adjudicator under this key has failed; None if it is vital."""
        return None

    def host_cost(self, n: int) -> Fraction:
        """What a block of n members pays even if n is 1. It never falls as n rises."""
        return ZERO

    def alone(self, member: Chance) -> Chance:
        """The chances of a block of one member."""
        return member

    def fold(self, block: Sizing, adjudicators: Mapping[str, Chance]) -> Fold | None:
        """The rule that takes in independent members one at a time, if there is one.

        `adjudicators` has the chances of the voter or the test, by key, where a component plays that part.
        """
        return None

    def joins_copies_of(self, member: Behaviour | None, measure: Measure) -> bool:
        """Whether a block of equal copies with this model goes to `joint`, though the scheme has a fold.

        Such a block must never be worse than its fold says.
        """
        return False

    def joint(self, members: Sequence[Behaviour], k: int) -> Behaviour:
        """The failure model of a whole block whose members depend on each other."""
        raise NotImplementedError

    def architecture(self, versions: Sequence[Behaviour], adjudicator: Behaviour | None) -> Architecture:
        """The model of a block that runs once a frame."""
        raise NotImplementedError
