"""Merges the last stages of a series on a lattice, when that is quicker than pair by pair."""

from collections.abc import Callable, Sequence

import numpy as np

from optft.models.chance import Array, Indices
from optft.solvers.exact import lattice
from optft.solvers.exact.dominance_filter import DominanceFilter
from optft.space.options import Options

# Rough times, in units of one option passing over one cell.
_PAIR = 70.0
_STAGE_BY_PAIRS = 200_000.0
_OPTION_ON_LATTICE = 3_000.0
# Up to this, a proof at once beats beam passes and bounds.
_QUICK_FRONT, _QUICK_OPTIMUM = 5e8, 1e8


class DenseTail:
    """Decides at which stage a series switches to the lattice merge, and runs it from there.

    `rows` are the values of all stages' options, each stage's from its place in `starts`.
    """

    def __init__(self, rows: Array, starts: Indices, budget: Array, dominance: DominanceFilter) -> None:
        space = dominance.search.space
        self._rows, self._starts, self._tie_columns = rows, starts, dominance.tie_columns
        self._axes = [column for column in range(space.quantities) if column not in dominance.tie_columns]
        counts = np.diff(starts, append=len(rows))
        self._options = _from_each(counts)
        self._work = np.full(len(starts), np.inf)
        quick = _QUICK_FRONT if dominance.search.goal.is_front else _QUICK_OPTIMUM
        # Without a lattice, a front grows to about a hundredth of the square of the options so far.
        self._quick_work = min(quick, _PAIR * len(rows) ** 3 / 300)
        if (
            rows.shape[1] > space.quantities + 1
            or not all(space.resource_use.is_exact)
            or len(dominance.tie_columns) > 1
        ):
            return
        least, most = (extreme.reduceat(rows[:, self._axes], starts) for extreme in (np.minimum, np.maximum))
        spare = np.floor(budget[self._axes] - least.sum(axis=0))
        cells = lattice.lengths(np.vstack([np.zeros(len(self._axes)), most - least]), spare)[1:]
        if (spare >= 0).all() and cells[-1] <= lattice.MAX_CELLS and cells.sum() <= lattice.MAX_PICKS:
            self._work = _from_each(
                (counts + 3) * (cells * (4 if dominance.tie_columns else 1) + _OPTION_ON_LATTICE)
            )

    def pays(self, step: int, partial_designs: int) -> bool:
        """Whether the lattice is expected to be the quicker way to merge the stages from `step` on."""
        by_pairs = _PAIR * partial_designs * self._options[step] + _STAGE_BY_PAIRS * (len(self._work) - step)
        return bool(self._work[step] <= max(by_pairs, self._quick_work))

    def merged(
        self, partial_designs: Array, step: int, budget: Array, report: Callable[[float], None]
    ) -> tuple[Array, Callable[[int], list[int]]]:
        """The values of whole designs, and for each the partial design and the later stages' picks."""
        rows = np.vstack([partial_designs, self._rows[self._starts[step] :]])
        starts = np.append(0, self._starts[step:] - self._starts[step] + len(partial_designs))
        self._disable_oversized(rows, starts, budget[self._axes])
        scores = rows[:, -1] + 1j * rows[:, self._tie_columns[0]] if self._tie_columns else rows[:, -1]
        merged = lattice.merge(rows[:, self._axes], scores, starts, budget[self._axes], report)
        values = np.empty((len(merged.scores), rows.shape[1]))
        values[:, self._axes], values[:, -1] = merged.usage, merged.scores.real
        values[:, self._tie_columns] = merged.scores.imag[:, None]
        return values, merged.picks

    def _disable_oversized(self, rows: Array, starts: Indices, budget: Array) -> None:
        """Gives rows that cannot fit the budget an infinite hazard, so they do not stretch the lattice."""
        usage = rows[:, self._axes]
        least = np.minimum.reduceat(usage, starts)
        own_least = np.repeat(least, np.diff(starts, append=len(rows)), axis=0)
        oversized = np.flatnonzero((usage - own_least > budget - least.sum(axis=0)).any(axis=1))
        rows[oversized[:, None], self._axes], rows[oversized, -1] = own_least[oversized], np.inf


def is_quick(stages: Sequence[Options], budget: Array, dominance: DominanceFilter) -> bool:
    """Whether the whole series goes straight to a lattice, so that bounds would be wasted on it."""
    if not all(counts := [len(stage) for stage in stages]):
        return False
    rows = np.concatenate([stage.values for stage in stages])
    return DenseTail(rows, np.cumsum([0, *counts[:-1]]), budget, dominance).pays(0, 1)


def _from_each(amounts: Array | Indices) -> Array:
    """Suffix sums: the sum over each stage and those after it."""
    return np.cumsum(amounts[::-1], dtype=float)[::-1]
