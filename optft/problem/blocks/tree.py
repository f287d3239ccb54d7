"""The system as a tree of blocks. A design is such a tree with no choices left."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import field, replace
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Literal, TypeAlias, cast

from optft.frozen import frozen
from optft.problem.blocks.pin import Pin
from optft.problem.blocks.value import Value
from optft.reading.records import ZERO

if TYPE_CHECKING:
    from optft.models.behaviour import Behaviour
    from optft.problem.blocks.redundancy_model import RedundancyModel
    from optft.problem.components.component import Component
    from optft.problem.components.keys import Upkeep
    from optft.problem.scope import Amounts

# "listed" members are spelt out: one candidate for each place.
Mix: TypeAlias = Literal["same", "any", "distinct", "listed"]

_NO_UNITS: frozenset[SharedUnit] = frozenset()


@frozen(eq=False)
class Copy(Value):
    """One copy of a component, which fails independently of all others."""

    component: Component
    maintenance: Fraction
    upkeep: Upkeep = ()
    pins: tuple[Pin, ...] = field(default=(), kw_only=True)  # the decisions that it alone depends on

    @cached_property
    def behaviour(self) -> Behaviour:
        return self.component.model_under(self.maintenance, self.upkeep)

    @cached_property
    def amounts(self) -> Amounts:
        return self.component.amounts_under(self.maintenance, self.upkeep, self.behaviour)

    @property
    def mentions(self) -> frozenset[SharedUnit]:
        return _NO_UNITS

    @property
    def _kinds(self) -> Collection[type]:
        return Copy, type(self.behaviour)


@frozen(eq=False)
class SharedUnit(Value):
    """A mention of a shared unit, which the nearest `Sharing` around it defines and pays for.

    `depth` is the number of scopes around that one. It tells the unit from an outer one of the same name.
    """

    name: str
    depth: int

    @property
    def mentions(self) -> frozenset[SharedUnit]:
        return frozenset([self])

    @property
    def _kinds(self) -> Collection[type]:
        return (SharedUnit,)


@frozen(eq=False)
class _Branch(Value):
    """A block that holds other blocks."""

    parts: tuple[Block, ...]

    @property
    def children(self) -> tuple[Block, ...]:
        """All the blocks directly inside it."""
        return self.parts

    @cached_property
    def mentions(self) -> frozenset[SharedUnit]:
        """The shared units, defined outside it, that some design of it needs."""
        return _NO_UNITS.union(*[child.mentions for child in self.children])

    @cached_property
    def _kinds(self) -> Collection[type]:
        return {type(self)}.union(*[child._kinds for child in self.children])

    @cached_property
    def _descendants(self) -> tuple[Block, ...]:
        return tuple(_walk(cast("Block", self)))


@frozen(eq=False)
class Compound(_Branch):
    """A block whose design takes one design of each of its parts."""

    def with_parts(self, parts: Iterable[Block]) -> Block:
        return cast("Block", replace(self, parts=tuple(parts)))

    @property
    def times(self) -> int:
        """How many copies of its parts it holds."""
        return 1


@frozen(eq=False)
class Series(Compound):
    """Blocks that must all work."""

    names: tuple[str, ...] | None = None


@frozen(eq=False)
class Wrapper(Compound):
    """One block with something said about it. Unless a subclass says otherwise, it works when that does."""

    @property
    def inner(self) -> Block:
        return self.parts[0]


@frozen(eq=False)
class Sharing(Compound):
    """The scope of some shared units. Its parts are the block that needs them, then their definitions.

    A definition mentions only units that come before it. It holds no unit that nothing mentions.
    """

    units: tuple[SharedUnit, ...]

    @property
    def inner(self) -> Block:
        return self.parts[0]

    @cached_property
    def definitions(self) -> dict[SharedUnit, Block]:
        return dict(zip(self.units, self.parts[1:], strict=True))

    @cached_property
    def mentions(self) -> frozenset[SharedUnit]:
        return _NO_UNITS.union(*(part.mentions for part in self.parts)).difference(self.units)

    def with_parts(self, parts: Iterable[Block]) -> Block:
        """Units that are no longer needed are left out, and so is the scope if none is."""
        inner, *definitions = parts
        needed, kept = set(inner.mentions), []
        for unit, definition in reversed(list(zip(self.units, definitions, strict=True))):
            if unit in needed:
                needed |= definition.mentions
                kept.append((unit, definition))
        if not kept:
            return inner
        units, blocks = zip(*reversed(kept), strict=True)
        return replace(self, parts=(inner, *blocks), units=units)


@frozen(eq=False)
class Choose(_Branch):
    """Blocks of which a design takes one. It never holds another Choose: build it with `one_of`."""

    with_repeats: tuple[Block, ...] = field(default=(), compare=False)  # only if there were any
    names: tuple[str | None, ...] = field(default=(), compare=False)  # of its `offers`, if any has one


@frozen(eq=False)
class Redundancy(_Branch):
    """A block of n members, combined by a scheme. `parts` are the candidates for the members.

    Under the mixes `same` and `any` there is one candidate, which may be a Choose. Member i also needs the
    unit `spread[i % len(spread)]`.
    """

    scheme: RedundancyModel
    sizes: tuple[int, ...]
    stated_k: tuple[int, ...]
    mix: Mix
    own_amounts: Amounts
    written: Mapping[str, object] = field(compare=False)  # its own keys as typed, to write designs with
    adjudicator: Leaf | None = None
    test: Leaf | None = None
    spread: tuple[SharedUnit, ...] = ()
    is_majority: bool = False
    labels: tuple[str, ...] = field(default=(), compare=False)  # the names of listed members, for `labelled`
    lone_amounts: Amounts = ()  # those of its own that formulas give, which it pays with one member too
    is_one_size: bool = False  # it is one of a Choose over sizes, as its formulas use n or k

    @property
    def adjudicators(self) -> dict[str, Leaf]:
        """The components or shared units that act as its voter or its test, by key."""
        named = {"adjudicator": self.adjudicator, "test": self.test}
        return {key: part for key, part in named.items() if part}

    @property
    def children(self) -> tuple[Block, ...]:
        return (*self.parts, *filter(None, (self.adjudicator, self.test)), *self.spread)

    @property
    def rules(self) -> Hashable:
        """Equal for blocks that differ in their candidates alone."""
        sizing = self.sizes, self.stated_k, self.is_majority, self.mix
        return (
            self.scheme,
            sizing,
            self.adjudicator,
            self.test,
            self.spread,
            self.own_amounts,
            self.lone_amounts,
        )

    @property
    def ordered(self) -> bool:
        """Whether the order of the members matters."""
        return self.scheme.ordered or len(self.spread) > 1

    @property
    def period(self) -> int:
        """How far apart the places are whose members can be swapped to no effect; 0 if none can."""
        return 0 if self.scheme.ordered else len(self.spread) or 1

    def needs(self, n: int) -> tuple[int, ...]:
        """The choices for k in a block of n members."""
        if self.is_majority:
            return (n // 2 + 1,)
        return tuple(k for k in self.stated_k if k <= n) if self.stated_k else (self.scheme.default_k(n),)

    def filled(self, members: Sequence[Block], k: int) -> Redundancy:
        """The design with these members, in a form that is equal for equal designs."""
        stated_k, sizes = (k,) if self.stated_k else (), (len(members),)
        return replace(
            self, sizes=sizes, stated_k=stated_k, is_majority=False, mix="listed", parts=tuple(members)
        ).trimmed()

    def trimmed(self) -> Redundancy:
        """The block without the shared units that even its largest size does not need."""
        most, block = self.sizes[-1], self
        if most == 1 and (idle := [key for key, part in self.adjudicators.items() if part.mentions]):
            written = {key: value for key, value in self.written.items() if key not in idle}
            block = replace(self, written=written, **dict.fromkeys(idle))  # type: ignore[arg-type]
        return replace(block, spread=self.spread[:most]) if len(self.spread) > most else block

    @property
    def k(self) -> int:
        """How many members of a design must work."""
        return self.needs(len(self.parts))[0]

    def overhead(self, n: int) -> Amounts:
        """What the block adds to n members. A lone member pays only for formulas, and for no adjudicator."""
        if n == 1:
            own = self.lone_amounts or (ZERO,) * len(self.own_amounts)
        else:
            own = self._own_and_adjudicators if self.adjudicator or self.test else self.own_amounts
        hosts = self.scheme.host_cost(n)
        return (own[0] + hosts, *own[1:]) if hosts else own

    @cached_property
    def _own_and_adjudicators(self) -> Amounts:
        paid = [part.amounts for part in self.adjudicators.values() if isinstance(part, Copy)]
        return tuple(sum(others, own) for own, *others in zip(self.own_amounts, *paid, strict=True))


Leaf: TypeAlias = Copy | SharedUnit
Block: TypeAlias = Copy | SharedUnit | Series | Wrapper | Sharing | Choose | Redundancy


def model_of(block: Block) -> Behaviour | None:
    """The failure model of a single copy; None for any other block."""
    return block.behaviour if isinstance(block, Copy) else None


def alternatives(block: Block) -> tuple[Block, ...]:
    """The blocks that a Choose offers, or else the block itself."""
    return block.parts if isinstance(block, Choose) else (block,)


def offers(block: Block) -> tuple[Block, ...]:
    """The alternatives as they were listed, so that each keeps its place when two happen to be equal."""
    return (block.with_repeats or block.parts) if isinstance(block, Choose) else (block,)


def one_of(blocks: Sequence[Block], names: Sequence[str] = ()) -> Block:
    """A choice among the blocks, which may have names, or the block itself if there is only one."""
    if len(blocks) == 1:
        return blocks[0]
    listed = tuple(option for block in blocks for option in offers(block))
    options = tuple(dict.fromkeys(listed))
    if len(options) == 1:
        return options[0]
    repeats = listed if len(listed) > len(options) else ()
    if not names and not any(isinstance(block, Choose) and block.names for block in blocks):
        return Choose(options, repeats)
    joined = (
        " / ".join(filter(None, (outer, inner))) or None
        for block, outer in zip_longest(blocks, names)
        for inner in (isinstance(block, Choose) and block.names) or [None] * len(offers(block))
    )
    return Choose(options, repeats, tuple(joined))


def descendants(block: Block) -> tuple[Block, ...]:
    """The block and all within it, adjudicators and definitions included, each distinct one once."""
    return block._descendants if isinstance(block, _Branch) else (block,)


def holds(block: Block, kind: type) -> bool:
    """Whether the block, one within it, or the failure model of one of those is of this kind.

    It is much quicker than a walk through the `descendants`, which has to hash them.
    """
    return any(issubclass(held, kind) for held in block._kinds)


def _walk(block: Block) -> list[Block]:
    walked, seen, waiting = [], {block}, [block]
    while waiting:
        walked.append(block := waiting.pop())
        if isinstance(block, _Branch):
            for part in reversed(block.children):
                known = len(seen)
                seen.add(part)
                if len(seen) > known:  # and so each is hashed once, not twice
                    waiting.append(part)
    return walked


def copies(block: Block) -> list[Copy]:
    return [inner for inner in descendants(block) if isinstance(inner, Copy)]
