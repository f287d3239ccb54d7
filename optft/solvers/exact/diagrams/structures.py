"""The fixed structures that a tangled system offers: one for each way to settle the choices of its gates."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations, islice, permutations, product

from optft.models.behaviour import Markovian
from optft.models.errors import ModelError
from optft.problem.blocks.counting import count_designs
from optft.problem.blocks.tree import (
    Block,
    Choose,
    Compound,
    Copy,
    Redundancy,
    Series,
    Sharing,
    alternatives,
    copies,
    descendants,
    holds,
    one_of,
)
from optft.problem.blocks.wrappers import highest_tolerance
from optft.problem.settings import Settings
from optft.space.evaluation.conditions import PLAIN
from optft.space.evaluation.diagrams import Structure, is_large, structure_of, units_at_once
from optft.space.space import Space

MAX_STRUCTURES = 256
# The diagrams are built before the search, where no deadline can stop them.
_MOST_NODES = 300_000
# Up to so many units at a time, options are compared well enough in each of their states.
_FEW_UNITS = 4


class _TooManyError(Exception):
    """The gates have too many choices."""


@lru_cache(maxsize=8)
def tangled_structures(system: Block) -> tuple[Structure, ...]:
    """The structures that together have all the system's designs; none, if it is better searched otherwise.

    Where cut sizes count, the parts must be single components, so that no choice among them changes any.
    """
    if system.mentions or not holds(system, Sharing):
        return ()
    scopes = (block for block in descendants(system) if isinstance(block, Sharing) and is_large(block))
    if all(units_at_once(scope) <= _FEW_UNITS for scope in scopes):
        return ()
    counts_cuts, found = highest_tolerance(system) is not None, list[Structure]()
    try:
        for block in _settled(system, wholly=False):
            if sum(earlier.diagram.size for earlier in found) > _MOST_NODES:
                return ()
            found.append(structure := structure_of(block))
            offers = (offer for part in structure.parts for offer in alternatives(part.block))
            if not structure.is_coherent or (
                counts_cuts and not all(isinstance(one, Copy) for one in offers)
            ):
                return ()
    except (_TooManyError, ModelError):
        return ()
    return tuple(found)


def fail_apart(system: Block, settings: Settings) -> bool:
    """Whether the system's hazards follow from its parts' alone. Frames and repair in a mission tie them."""
    is_repaired = any(isinstance(copy.behaviour, Markovian) for copy in copies(system))
    return not settings.frames and not (settings.measure == "reliability" and is_repaired)


def _settled(block: Block, wholly: bool) -> list[Block]:
    """The block with each choice made that bears on shared units, in every way; or else `wholly`."""
    is_open = wholly or block.mentions or any(map(is_large, descendants(block)))
    if not is_open or not isinstance(block, Choose | Compound | Redundancy):
        return [block]
    if isinstance(block, Choose):
        options = [option for part in block.parts for option in _settled(part, wholly)]
        apart = (
            []
            if wholly
            else [one for one in options if not (one.mentions or any(map(is_large, descendants(one))))]
        )
        return _limited([*([one_of(apart)] if apart else []), *(one for one in options if one not in apart)])
    if isinstance(block, Compound):
        return _limited(map(block.with_parts, product(*(_settled(part, wholly) for part in block.parts))))
    return _limited(
        block.filled(members, k)
        for n in block.sizes
        for members in _fillings(block, n, wholly)
        for k in block.needs(n)
    )


def _fillings(block: Redundancy, n: int, wholly: bool) -> Iterator[tuple[Block, ...]]:
    if block.mix == "same":  # its members choose as one, so nothing in them can be left open
        if count_designs(block.parts[0]) > MAX_STRUCTURES:
            raise _TooManyError
        return ((member,) * n for member in _settled(block.parts[0], wholly=True))
    options = [_settled(part, wholly) for part in block.parts]
    if block.mix == "distinct":
        chosen = (permutations if block.ordered else combinations)(options, n)
        return (members for some in chosen for members in product(*some))
    return product(*(options * n if block.mix == "any" else options))


def _limited(blocks: Iterable[Block]) -> list[Block]:
    listed = list(islice(blocks, MAX_STRUCTURES + 1))
    if len(listed) > MAX_STRUCTURES:
        raise _TooManyError
    return list(dict.fromkeys(listed))


def suits_diagrams(space: Space) -> bool:
    """Whether the space is best searched through its decision diagrams."""
    system = Series(space.stages)
    is_plain = space.conditions == PLAIN and not space.cut_cap
    return is_plain and bool(tangled_structures(system)) and fail_apart(system, space.problem.settings)
