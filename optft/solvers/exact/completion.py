"""Optimistic bounds on a block of listed members, once some of them are in place."""

import math
from collections.abc import Sequence

import numpy as np

from optft.models.chance import Array, Chance, Indices, Mask
from optft.models.fold import Fold
from optft.models.network.fold import DiagramFold
from optft.problem.blocks.tree import Redundancy
from optft.solvers.bounds import tangents
from optft.solvers.search import Search
from optft.space.criteria import Greatest
from optft.space.goal import BOUND_MARGIN, Limits
from optft.space.options import Options

_WIDEST_LAYER = 300
_PAYS_FOR_CUTS = 15_000


class CompletionBound:
    """Bounds the hazards of a stage by the best completion of its partial designs.

    Each member still to come is given the least hazard that it could reach alone. That is a lower bound
    because a block never gains from a worse member. `spare` is what those members may use, together, beyond
    their least.
    """

    def __init__(
        self, block: Redundancy, fold: Fold, members: Sequence[Options], search: Search, limits: Limits
    ) -> None:
        self._block, self._fold, self._limits = block, fold, limits
        self._space, self._goal = search.space, search.goal
        self._least_hazards = [
            _LeastHazards(members[place].values, self._space.quantities)
            for place in fold.sequence(len(members))
        ]
        self._tangents: tangents.Tangents | None = None
        self._cap = -math.expm1(-limits.cap(self._space.dependability))
        if (
            isinstance(fold, DiagramFold)
            and isinstance(self._space.dependability, Greatest)
            and self._space.width == self._space.quantities + 1
            and tangents.LEAST_BOUNDED < self._cap < 1
            and max(len(layer.if_works) for layer in fold.diagram.layers) <= _WIDEST_LAYER
        ):
            tables = [members[layer.member].values for layer in fold.diagram.layers]
            self._tangents = tangents.Tangents(fold.diagram.layers, tables, search.check_time)

    def promising(self, state: Chance, taken: int, spare: Array) -> tuple[Indices, Array | None]:
        """The partial designs that may meet the limits, and lower bounds if there were enough to pay for."""
        rows, bounds = np.arange(len(spare)), None
        cuts = self._tangents if taken < len(self._least_hazards) else None
        if cuts and (len(rows) > _PAYS_FOR_CUTS or cuts.has_cuts(taken)):
            rows, bounds = cuts.within(state.fails[:, :, 0], taken, spare, self._cap)
        return rows[self._may_meet_limits(_rows_of(state, rows), taken, spare[rows])], bounds

    def _may_meet_limits(self, state: Chance, taken: int, spare: Array) -> Mask:
        """Which partial designs would meet the limits if each later member had all that is spare."""
        if not any(criterion not in self._space.usages for criterion in self._limits.caps):
            return np.ones(len(spare), dtype=bool)
        return self._limits.admit(self._values(state, taken, spare), BOUND_MARGIN)

    def scores(self, state: Chance, taken: int, spare: Array) -> Array | None:
        """A heuristic estimate of the objective, to rank the beam: the later members share the spare."""
        if self._space.stages != (self._block,) or self._goal.objectives != (self._space.dependability,):
            return None
        sharers = max((len(self._least_hazards) - taken) / 2, 1)
        return self._space.dependability.loss(self._values(state, taken, spare / sharers))

    def _values(self, state: Chance, taken: int, spare: Array) -> Array:
        n = len(self._least_hazards)
        for place in range(taken, n):
            state = self._fold.add(state, self._least_hazards[place].best_within(spare), place)
        hazards = np.min([self._fold.finish(state, n, k).hazard() for k in self._block.needs(n)], axis=0)
        return np.hstack([np.zeros((len(hazards), self._space.quantities)), hazards])


def _rows_of(state: Chance, rows: Indices) -> Chance:
    return Chance(state.fails[rows], state.works[rows])


class _LeastHazards:
    """The least hazards of one member, by how much it may use beyond its least."""

    def __init__(self, values: Array, quantities: int) -> None:
        self._steps = []
        for usage in values[:, :quantities].T:
            order = np.argsort(usage)
            self._steps.append(
                (usage[order] - usage.min(), np.minimum.accumulate(values[order, quantities:]))
            )

    def best_within(self, spare: Array) -> Chance:
        hazards = [
            least[np.maximum(np.searchsorted(extra, allowed, side="right") - 1, 0)]
            for (extra, least), allowed in zip(self._steps, spare.T, strict=True)
        ]
        return Chance.from_hazard(np.max(hazards, axis=0)[:, None])
