"""The Birnbaum importance of a member in its block, computed without subtracting near-equal numbers."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from optft.analysis.parts.coupling import difference
from optft.models.chance import Array, Chance
from optft.models.diagrams.importance import birnbaum
from optft.models.network.fold import DiagramFold
from optft.problem.blocks.tree import Redundancy
from optft.space.evaluation.evaluator import Evaluator

# A difference smaller than this share of its terms has lost too many digits.
_CANCELLED = 1e-5
_HUGE = 1e290


def member_slopes(
    evaluator: Evaluator, block: Redundancy, members: Sequence[Chance], places: Sequence[int]
) -> Iterator[Array]:
    """For each place, the block's failure probability with that member failed, less that with it perfect."""
    if len(members) > 1 and isinstance(fold := evaluator.fold(block), DiagramFold):
        return iter(birnbaum(fold.diagram, Chance(*map(np.array, zip(*members, strict=True))))[list(places)])
    ends = zip(places, _ends(evaluator, block, members, places), strict=True)
    return (_member_slope(evaluator, block, members, place, *difference(*both)) for place, both in ends)


def adjudicator_slope(block: Callable[[Chance], Chance], like: Chance) -> Array:
    """As `member_slopes`, for the adjudicator that `block` takes the chances of."""
    return difference(*(block(_certain(fails, like)) for fails in (True, False)))[0]


def with_member(
    evaluator: Evaluator, block: Redundancy, members: Sequence[Chance], place: int, member: Chance
) -> Chance:
    """The block's chances with one member's replaced."""
    return evaluator.combined(block, [*members[:place], member, *members[place + 1 :]])


def _certain(fails: bool, like: Chance) -> Chance:
    """The chances of a member that surely fails, or surely works, in the shape of `like`."""
    return Chance(np.full_like(like.fails, fails), np.full_like(like.works, not fails))


def _ends(
    evaluator: Evaluator, block: Redundancy, members: Sequence[Chance], places: Sequence[int]
) -> Iterator[list[Chance]]:
    """For each place, the block's chances with that member failed, and with it perfect."""
    certain = [_certain(fails, members[0]) for fails in (True, False)]
    if len(members) == 1:
        yield from ([evaluator.combined(block, [member]) for member in certain] for _ in places)
        return
    # As two cases, both take one pass of the fold.
    twice = [Chance(*np.stack([member, member], axis=1)) for member in members]
    either = Chance(*np.stack(certain, axis=1))
    for place in places:
        yield list(map(Chance, *with_member(evaluator, block, twice, place, either)))


def _member_slope(
    evaluator: Evaluator, block: Redundancy, members: Sequence[Chance], place: int, gap: Array, size: Array
) -> Array:
    """The `gap` between a member's two ends, or where that has cancelled, the slope found another way."""
    lost = np.abs(gap) < _CANCELLED * size
    if not lost.any():
        return gap
    # A fold is linear in each member, so a huge one drowns every term but its own. It is negative, to pass
    # under the cap that some models have, and it goes first, where nothing has been rounded yet.
    huge = Chance(np.full_like(gap, -_HUGE), np.full_like(gap, _HUGE))
    others = list(members)
    if not block.scheme.ordered:
        others[place], place = members[0], 0
    return np.where(lost, with_member(evaluator, block, others, place, huge).fails / -_HUGE, gap)
