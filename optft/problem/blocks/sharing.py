"""Equivalent forms of a block with shared units, in which few of them need be known at a time.

To evaluate a block for each state of m units takes 2^m columns. `localised` moves each unit down to the
smallest block that holds all its mentions, as variable elimination does, and `restored` undoes that.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache

from optft.frozen import frozen
from optft.models.errors import ModelError
from optft.problem.blocks.tree import (
    Block,
    Choose,
    Compound,
    Leaf,
    Redundancy,
    Series,
    SharedUnit,
    Sharing,
    descendants,
    one_of,
)

# Each unit that stands around another is a few frames of Python's stack.
_MAX_NESTED = 60


class TooEntangledError(ModelError):
    """The shared units cannot be taken a few at a time."""


@frozen(eq=False)
class Given(Sharing):
    """The scope of one unit, moved down by `localised`."""

    @property
    def unit(self) -> SharedUnit:
        return self.units[0]

    @property
    def definition(self) -> Block:
        return self.parts[1]


@frozen(eq=False)
class _Regrouped(Series):
    """A series in which the parts that share a unit are gathered. A gathering has no place of its own."""

    places: tuple[int | None, ...] = ()


@lru_cache(maxsize=256)
def localised(scope: Sharing, kept: Collection[SharedUnit] = ()) -> Block:
    """The scope's block with each of its units, but those `kept`, defined where it is needed."""
    block = scope.inner
    for unit, definition in reversed(scope.definitions.items()):
        if unit not in kept:
            block = _moved_into(block, unit, definition, 0)
    if max(_nesting(block)) > _MAX_NESTED:
        raise _too_entangled()
    return block


def restored(design: Block, scope: Sharing) -> Block:
    """The scope's design, from a design of its localised form."""
    definitions: dict[SharedUnit, Block] = {}
    inner = hoisted(design, definitions)
    return scope.with_parts([inner, *(scope.definitions | definitions).values()])


def hoisted(design: Block, definitions: dict[SharedUnit, Block]) -> Block:
    """A design of a localised block without the moved definitions, which are put in `definitions`."""
    if isinstance(design, Given):
        definitions[design.unit] = hoisted(design.definition, definitions)
        return hoisted(design.inner, definitions)
    if isinstance(design, Leaf | Sharing):
        return design
    if isinstance(design, _Regrouped):
        placed = dict(_placed(design, definitions))
        return Series(tuple(placed[place] for place in range(len(placed))), design.names)
    done = {part: hoisted(part, definitions) for part in dict.fromkeys(design.parts)}
    is_same = all(new is old for old, new in done.items())
    return design if is_same else replace(design, parts=tuple(done[part] for part in design.parts))


def without(block: Block, unit: SharedUnit) -> Block | None:
    """The block less all its designs that need the unit, or None if that leaves none."""
    if unit not in block.mentions:
        return block
    if isinstance(block, Leaf):
        return None
    if isinstance(block, Sharing):
        return _scope_without(block, unit)
    done = {part: without(part, unit) for part in dict.fromkeys(block.parts)}
    parts = tuple(part for part in map(done.get, block.parts) if part)
    if isinstance(block, Choose):
        return one_of(parts) if parts else None
    if len(parts) < len(block.parts) and not (isinstance(block, Redundancy) and block.mix == "distinct"):
        return None
    if isinstance(block, Compound):
        return block.with_parts(parts)
    most = len(parts) if block.mix == "distinct" else block.sizes[-1]
    most = min(most, block.spread.index(unit)) if unit in block.spread else most
    most = min(most, 1) if unit in block.adjudicators.values() else most
    sizes = tuple(n for n in block.sizes if n <= most)
    return replace(block, parts=parts, sizes=sizes).trimmed() if sizes else None


def gains_from_no_failure(scope: Sharing) -> bool:
    """Whether the scope's block is never the better for a unit being down, as nearly all are."""
    blocks = (part for part in descendants(scope) if isinstance(part, Redundancy) and part.mentions)
    return all(block.scheme.is_monotone for block in blocks)


def surely_needed(scope: Sharing) -> set[SharedUnit]:
    """Units that every design of the scope needs. It may miss some that are needed in roundabout ways."""
    needed = set(_surely_mentioned(scope.inner))
    for unit, definition in reversed(scope.definitions.items()):
        if unit in needed:
            needed |= _surely_mentioned(definition)
    return needed


def _surely_mentioned(block: Block) -> frozenset[SharedUnit]:
    if isinstance(block, Leaf) or not block.mentions:
        return block.mentions
    if isinstance(block, Sharing):
        return block.mentions & surely_needed(block)
    each = [_surely_mentioned(part) for part in dict.fromkeys(block.parts)]
    is_optional = isinstance(block, Choose) or (isinstance(block, Redundancy) and block.mix == "distinct")
    sure = frozenset.intersection(*each) if is_optional else frozenset.union(*each)
    if not isinstance(block, Redundancy):
        return sure
    adjudicators = block.adjudicators.values() if block.sizes[0] > 1 else ()
    return sure.union(block.spread[: block.sizes[0]], *(part.mentions for part in adjudicators))


def _scope_without(scope: Sharing, unit: SharedUnit) -> Block | None:
    """An inner unit that cannot do without this one is given up too."""
    inner, definitions, lost = without(scope.inner, unit), [], [unit]
    for own, definition in scope.definitions.items():
        left: Block | None = definition
        for gone in lost:
            left = left and without(left, gone)
        if left is None:
            inner = inner and without(inner, own)
            lost.append(own)
        definitions.append(left or definition)
    return inner and scope.with_parts([inner, *definitions])


def _moved_into(block: Block, unit: SharedUnit, definition: Block, nested: int) -> Block:
    if unit not in block.mentions:
        return block
    if nested > _MAX_NESTED:
        raise _too_entangled()
    if isinstance(block, Leaf) or (isinstance(block, Sharing) and not isinstance(block, Given)):
        return Given((block, definition), (unit,))
    holders = [place for place, child in enumerate(block.children) if unit in child.mentions]
    has_one_holder = len(holders) == 1 and holders[0] < len(block.parts)
    is_copied = block.mix != "listed" if isinstance(block, Redundancy) else getattr(block, "times", 1) > 1
    if isinstance(block, Choose) or (has_one_holder and not is_copied):
        nested += isinstance(block, Given)
        return replace(block, parts=tuple(_moved_into(p, unit, definition, nested) for p in block.parts))
    if not isinstance(block, Series) or len(holders) == len(block.parts):
        return Given((block, definition), (unit,))
    places = block.places if isinstance(block, _Regrouped) else tuple(range(len(block.parts)))
    others = sorted(set(range(len(places))) - set(holders))
    gathered = _Regrouped(tuple(block.parts[i] for i in holders), None, tuple(places[i] for i in holders))
    parts = (Given((gathered, definition), (unit,)), *(block.parts[i] for i in others))
    return _Regrouped(parts, block.names, (None, *(places[i] for i in others)))


def _placed(design: Block, definitions: dict[SharedUnit, Block]) -> Iterator[tuple[int, Block]]:
    while isinstance(design, Given):
        definitions[design.unit], design = hoisted(design.definition, definitions), design.inner
    assert isinstance(design, _Regrouped)
    for place, part in zip(design.places, design.parts, strict=True):
        yield from _placed(part, definitions) if place is None else [(place, hoisted(part, definitions))]


def _nesting(block: Block) -> Iterator[int]:
    """For each block within, how many moved scopes stand around it."""
    waiting = [(block, 0)]
    while waiting:
        block, nested = waiting.pop()
        yield nested
        if not isinstance(block, Leaf):
            waiting += [(part, nested + isinstance(block, Given)) for part in dict.fromkeys(block.parts)]


def _too_entangled() -> TooEntangledError:
    return TooEntangledError(f"its shared units are tied together in a chain of more than {_MAX_NESTED}")
