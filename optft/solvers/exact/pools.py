"""The options of a redundancy block that has a fold, grown one member at a time."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance, Indices
from optft.models.fold import Fold
from optft.problem.blocks.tree import Block, Redundancy
from optft.solvers.exact.back_pointers import BackPointers
from optft.solvers.exact.completion import CompletionBound
from optft.solvers.exact.dominance_filter import DominanceFilter, PairLimits
from optft.space.goal import Limits
from optft.space.options import Options
from optft.space.valuation import Valuation

# Dominance takes quadratic time, so more rows than this are left to their bounds.
_COMPARED_BESIDE_BOUNDS = 20_000


@frozen
class _Partial:
    """Designs with some members in place. `barred` says which members may not follow: less is better."""

    usage: Array
    state: Chance
    barred: Array

    def table(self) -> Array:
        """The columns that dominance compares."""
        # The odds of failing keep their digits near both 0 and 1.
        with np.errstate(divide="ignore", over="ignore"):
            odds = np.minimum(self.state.fails / self.state.works, 1e308)
        return np.hstack([self.usage, odds.reshape(len(odds), -1), self.barred])


class Pool:
    """Builds a redundancy block's options by dynamic programming over its members.

    A partial design is its usage and its fold's state. Dominance on those is sound because a fold never gains
    from a worse state. `barred` is `enumeration.may_follow` as columns, so that it takes part in dominance
    and is tested for all pairs at once.
    """

    def __init__(
        self,
        block: Redundancy,
        fold: Fold,
        candidates: Sequence[Options],
        dominance: DominanceFilter,
        budget: Array,
        valuation: Valuation,
        limits: Limits | None = None,
    ) -> None:
        """`limits` are the system's, if the block is one of its stages."""
        self._block, self._fold, self._dominance, self._budget = block, fold, dominance, budget
        self._space = valuation
        self._members = Options.joined(candidates)
        self._candidate = np.repeat(np.arange(len(candidates)), [len(options) for options in candidates])
        self._usage = self._members.values[:, : self._space.quantities]
        self._chances = Chance.from_hazard(self._members.values[:, None, valuation.quantities :])
        self._back_pointers = BackPointers()
        self._completion = None
        if (
            limits
            and block.mix == "listed"
            and all(map(len, candidates))
            and not dominance.search.space.timeline.panels
        ):
            self._completion = CompletionBound(block, fold, candidates, dominance.search, limits)

    def options(self) -> Iterator[Options]:
        """The block's options, a batch for each n and k."""
        block, resource_use, sizes = self._block, self._space.resource_use, set(self._block.sizes)
        if 1 in sizes and len(self._members):
            values = self._space.alone(block, self._members.values)
            yield Options.made_by(values, cache(lambda row: block.filled([self._members.design(row)], 1)))
        if sizes == {1} or not len(self._members):
            return
        partial_designs = _Partial(
            np.zeros((1, self._space.quantities)), self._fold.start(), np.zeros((1, 0))
        )
        spare = self._budget - resource_use.overhead(block, 2) - self._still_needed()
        for n in range(1, block.sizes[-1] + 1):
            parents, picks = self._next_members(partial_designs, n - 1, spare[min(n, len(spare)) - 1])
            if not len(picks):
                return
            self._back_pointers.add(parents, picks)
            partial_designs = self._extended(partial_designs, n - 1, parents, picks)
            for k in block.needs(n) if n in sizes and n > 1 else ():
                hazards = self._fold.finish(partial_designs.state, n, k).hazard()
                values = np.hstack([partial_designs.usage + resource_use.overhead(block, n), hazards])
                yield Options.made_by(values, cache(partial(self._design, n, k)))

    def _still_needed(self) -> Array:
        """After each member, the least that the rest of the smallest block will use."""
        block, n = self._block, self._block.sizes[0]
        if block.mix != "listed":
            return np.outer(np.arange(n - 1, -1, -1), self._usage.min(axis=0))
        least = np.array(
            [self._space.resource_use.least(block.parts[place]) for place in self._fold.sequence(n)]
        )
        return np.asarray(least.sum(axis=0) - least.cumsum(axis=0))

    def _next_members(self, before: _Partial, taken: int, spare: Array) -> tuple[Indices, Indices]:
        """The surviving extensions by one member, as rows of `before` and the members added to them."""
        block, offered = self._block, np.arange(len(self._members))
        if block.mix == "same":
            self._dominance.search.check_time()
            parents = np.arange(len(before.usage)) if taken else np.zeros_like(offered)
            picks = before.barred[:, 0].astype(np.intp) if taken else offered
            fits = (before.usage[parents] + self._usage[picks] <= spare).all(axis=1)
            return parents[fits], picks[fits]
        if block.mix == "listed":
            offered = np.flatnonzero(self._candidate == self._fold.sequence(block.sizes[0])[taken])
        left, right, caps = before.usage, self._usage[offered], spare
        if before.barred.shape[1]:
            # The next member must be one that is not barred, which is one more linear limit.
            by_candidate = block.mix == "distinct" and block.ordered
            claims = self._marks(offered) if by_candidate else -self._rank(offered)[:, None]
            left, right = np.hstack([left, before.barred[:, : claims.shape[1]]]), np.hstack([right, claims])
            caps = np.append(caps, np.full(claims.shape[1], float(by_candidate)))
        columns = left.shape[1] + before.state.fails[:1].size + self._chances.fails.shape[2]
        parents, picks = self._dominance.pairs(
            PairLimits(left, right, caps),
            columns,
            lambda parents, picks: self._survivors(
                self._extended(before, taken, parents, offered[picks]), taken + 1, spare
            ),
        )
        return parents, offered[picks]

    def _survivors(self, grown: _Partial, taken: int, spare: Array) -> Indices:
        dominance, table = self._dominance, grown.table()
        if self._completion is None:
            return dominance.survivors(table)
        left = spare - grown.usage
        rows, scores = self._completion.promising(grown.state, taken, left)
        if scores is None and dominance.beam_width:
            scores = self._completion.scores(grown.state, taken, left)
        rows = dominance.shortlist(rows, scores)
        if scores is None or len(rows) <= _COMPARED_BESIDE_BOUNDS:
            rows = rows[dominance.undominated(table[rows])]
        return dominance.cut_to_beam(rows, table, scores)

    def _extended(self, before: _Partial, taken: int, parents: Indices, picks: Indices) -> _Partial:
        state = self._fold.add(
            Chance(before.state.fails[parents], before.state.works[parents]),
            Chance(self._chances.fails[picks], self._chances.works[picks]),
            taken,
        )
        mix, ordered = self._block.mix, self._block.scheme.ordered
        period = self._block.period if mix == "any" else 1
        if mix == "distinct" and self._block.ordered:
            barred = self._marks(picks) + (before.barred[parents] if taken else 0)
        elif mix == "listed" or (mix == "any" and (ordered or self._is_scalar(state, before))):
            barred = np.zeros((len(picks), 0))
        elif period > 1:  # the ranks of the last round of places, of which the first bars the next member
            earlier = before.barred[parents, 1:] if taken else np.zeros((len(picks), period - 1))
            barred = np.hstack([earlier, self._rank(picks)[:, None]])
        else:
            barred = self._rank(picks)[:, None] + (mix == "distinct")
        return _Partial(before.usage[parents] + self._usage[picks], state, barred)

    @staticmethod
    def _is_scalar(state: Chance, before: _Partial) -> bool:
        """Whether the state is one number, so that dominance alone removes a multiset's other orders.

        With more numbers, rounding would keep them.
        """
        return state.fails.shape[1:] == (1, 1) and not before.barred.shape[1]

    def _rank(self, picks: Indices) -> Array:
        """The members' ranks.

        They are added in rising rank, so that a multiset is formed in one order only.
        """
        return (self._candidate[picks] if self._block.mix == "distinct" else picks).astype(float)

    def _marks(self, picks: Indices) -> Array:
        """For each member, a one-hot row that says which candidate it is a design of."""
        return np.eye(len(self._block.parts))[self._candidate[picks]]

    def _design(self, n: int, k: int, row: int) -> Block:
        picks = [
            pick
            for _, pick in sorted(zip(self._fold.sequence(n), self._back_pointers.picks(row, n), strict=True))
        ]
        if self._block.mix == "any" and not self._block.ordered:
            picks.sort()
        members = {pick: self._members.design(pick) for pick in set(picks)}
        return self._block.filled([members[pick] for pick in picks], k)
