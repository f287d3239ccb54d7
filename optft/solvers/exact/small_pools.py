"""Redundancy blocks of a few plain copies, enumerated for many stages at once.

A long series has hundreds of these. Each is so small that growing it alone would be all overhead.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from optft.models.chance import Array, Chance, Indices
from optft.models.fold import Fold
from optft.problem.blocks.capacity import has_capacity
from optft.problem.blocks.tree import Block, Copy, Redundancy, alternatives
from optft.solvers.enumeration import may_follow
from optft.solvers.exact.dominance_filter import DominanceFilter
from optft.space.dominance import undominated_in_each
from optft.space.options import Options
from optft.space.space import Space

# The most multisets, times members in each, times values for each, in one pool.
_MAX_CELLS = 30_000
_CHUNK_CELLS = 200_000


class _Pool(NamedTuple):
    block: Redundancy
    members: Sequence[Block]


# The members' places in their pool, and k.
_Filling = tuple[tuple[int, ...], int]


def small_pools(blocks: Iterable[Block], dominance: DominanceFilter) -> Iterator[tuple[Block, Options]]:
    """The options, whatever the budget, of those of the blocks that are such pools."""
    space = dominance.search.space
    families: dict[Hashable, list[_Pool]] = defaultdict(list)
    for block in blocks:
        if isinstance(block, Redundancy) and (members := _plain_members(block, space)):
            families[block.rules, len(members)].append(_Pool(block, members))
    for pools in families.values():
        block, members = pools[0]
        cells = _multisets(block, len(members)) * block.sizes[-1] * space.width
        if cells > _MAX_CELLS or not (fold := space.fold(block)):
            continue
        for start in range(0, len(pools), chunk := _CHUNK_CELLS // cells + 1):
            dominance.search.check_time()
            yield from _listed(pools[start : start + chunk], fold, dominance)


def _plain_members(block: Redundancy, space: Space) -> Sequence[Block]:
    """The copies that may fill the block, or none if it is not a pool of independent copies."""
    if (
        block.mix == "listed"
        or block.mentions
        or (space.conditions.levels and has_capacity(block))
        or (block.ordered and block.mix != "same")
    ):
        return ()
    members = block.parts if block.mix == "distinct" else alternatives(block.parts[0])
    joins, measure = block.scheme.joins_copies_of, space.evaluator.measure
    return (
        members if all(isinstance(one, Copy) and not joins(one.behaviour, measure) for one in members) else ()
    )


def _multisets(block: Redundancy, members: int) -> int:
    """The number of member multisets of every size up to the largest, as all are formed on the way."""
    n = block.sizes[-1]
    if block.mix == "distinct":
        return sum(math.comb(members, size) for size in range(1, n + 1))
    return members * n if block.mix == "same" else math.comb(members + n, n) - 1


def _listed(pools: list[_Pool], fold: Fold, dominance: DominanceFilter) -> Iterator[tuple[Block, Options]]:
    space = dominance.search.space
    members = space.options([member for pool in pools for member in pool.members]).values
    values, fillings = _every_filling(
        pools[0].block, fold, members.reshape(len(pools), -1, space.width), space
    )
    dominance.search.require_resolved(values.reshape(-1, space.width))
    kept = undominated_in_each(values) if space.width == 2 else map(dominance.undominated, values)
    design = cache(partial(_design, pools, fillings))
    for number, (pool, table, rows) in enumerate(zip(pools, values, kept, strict=True)):
        makers = np.full(len(rows), partial(design, number), dtype=object)
        yield pool.block, Options(table[rows], makers, rows)


def _every_filling(
    block: Redundancy, fold: Fold, members: Array, space: Space
) -> tuple[Array, list[_Filling]]:
    """Values shaped (pools, fillings, width), from members shaped (pools, candidates, width)."""
    pools, each = len(members), range(members.shape[1])
    own_usage = members[..., : space.quantities]
    chances = Chance.from_hazard(members[..., space.quantities :])
    chosen: list[tuple[int, ...]] = [()]
    usage = np.zeros((pools, 1, space.quantities))
    state = Chance(*(np.broadcast_to(side, (pools, *side.shape)) for side in fold.start()))
    tables, fillings = [], []
    for n in range(1, block.sizes[-1] + 1):
        steps = [(row, pick) for row, some in enumerate(chosen) for pick in may_follow(block, some, each)]
        chosen = [(*chosen[row], pick) for row, pick in steps]
        parents, picks = np.array(steps).T
        usage = usage[:, parents] + own_usage[:, picks]
        added = _flat(chances, picks)
        grown = fold.add(_flat(state, parents), Chance(added.fails[:, None], added.works[:, None]), n - 1)
        state = Chance(*(side.reshape(pools, len(picks), *side.shape[1:]) for side in grown))
        for k in block.needs(n) if n in block.sizes else ():
            hazards = (fold.finish(grown, n, k) if n > 1 else block.scheme.alone(added)).hazard()
            total = usage + space.resource_use.overhead(block, n)
            tables.append(np.concatenate([total, hazards.reshape(pools, len(picks), -1)], axis=2))
            fillings += [(places, k) for places in chosen]
    return np.concatenate(tables, axis=1), fillings


def _flat(chances: Chance, rows: Indices) -> Chance:
    """These rows of each pool, one pool after another."""
    return Chance(*(side[:, rows].reshape(len(side) * len(rows), *side.shape[2:]) for side in chances))


def _design(pools: list[_Pool], fillings: list[_Filling], number: int, row: int) -> Block:
    pool, (places, k) = pools[number], fillings[row]
    return pool.block.filled([pool.members[place] for place in places], k)
