"""Series merging as a min-plus convolution, where usage is in whole steps and the hazard is one number.

A cell stands for an exact usage, and holds the least hazard of the designs that have it. The cells are
flattened to one array, so that adding an option is a shift by one offset.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optft.models.chance import Array, Indices, Mask

MAX_CELLS = 20_000_000
# Each is a byte, kept for the way back to the designs.
MAX_PICKS = 900_000_000
# The arrays of one chunk stay in the processor's cache while all options pass over them.
_CHUNK = 20_000

# Real, or complex with a tie-breaker as the imaginary part: NumPy orders those by their real part first.
Scores = NDArray[Any]


class Merged(NamedTuple):
    """The non-dominated sums. `picks(row)` is the row of each stage that went into one."""

    usage: Array
    scores: Scores
    picks: Callable[[int], list[int]]


def lengths(extents: Array, spare: Array) -> Array:
    """The cells in use after each stage. `extents` is how far each stage's usage ranges, on each axis."""
    reach = np.minimum(extents.cumsum(axis=0)[:, 0], spare[0]) + 1
    return np.asarray(reach * _inner_shape(extents, spare).prod())


def merge(
    usage: Array, scores: Scores, starts: Indices, budget: Array, report: Callable[[float], None]
) -> Merged:
    """The non-dominated sums, within the budget, of one row from each stage.

    The stages' rows stand one after another, from `starts`. Their least usage must fit the budget.
    """
    least = np.minimum.reduceat(usage, starts)
    cells = usage - np.repeat(least, np.diff(starts, append=len(usage)), axis=0)
    extents, spare = np.maximum.reduceat(cells, starts), np.floor(budget - least.sum(axis=0))
    shape = (-1, *_inner_shape(extents, spare).astype(int).tolist())
    strides = np.append(np.cumprod(shape[:0:-1])[::-1], 1)
    places, spans = (cells @ strides).astype(np.intp), list(pairwise([*starts.tolist(), len(cells)]))
    offsets, by_stage = ([column[start:end] for start, end in spans] for column in (places, scores))
    sizes = lengths(extents, spare).astype(int).tolist()
    offsets[0][(cells[: len(offsets[0])] > spare).any(axis=1)] = sizes[0]  # out of reach

    lattice = _FlatLattice(sizes[-1], int((extents[1:] @ strides).max(initial=0)), scores.dtype)
    back_pointers, done = [], np.cumsum(sizes) / sum(sizes)
    for stage, size in enumerate(sizes):
        report(done[stage])
        picks = np.zeros(size, np.min_scalar_type(len(by_stage[stage])))
        best = (lattice.add if stage else lattice.place)(offsets[stage], by_stage[stage], picks)
        back_pointers.append(picks)
        # What lies past the budget on an inner axis would spill into the next row.
        for axis in range(1, len(shape)):
            np.moveaxis(best.reshape(shape), axis, 0)[int(min(spare[axis], shape[axis])) + 1 :] = np.inf
    kept = np.flatnonzero(_beats_all_below(best.real.reshape(shape)))

    def picks_of(row: int) -> list[int]:
        cell, found = kept.item(row), []
        for picks, shifts in zip(reversed(back_pointers), reversed(offsets), strict=True):
            found.append(picks.item(cell))
            cell -= shifts.item(found[-1])
        return found[::-1]

    coordinates = np.column_stack(np.unravel_index(kept, best.reshape(shape).shape))
    return Merged(coordinates + least.sum(axis=0), best[kept], picks_of)


def _inner_shape(extents: Array, spare: Array) -> Array:
    """The lattice's length on each axis but the first.

    Past the budget there is space for one shift. The first stage is placed, and needs none.
    """
    return np.asarray(np.minimum(extents.sum(axis=0), spare + extents[1:].max(axis=0, initial=0))[1:] + 1)


class _FlatLattice:
    """The flattened cells, after a margin of empty ones to shift in.

    The arrays serve all stages, since new ones are slow. Each step returns the cells, and fills `picks` with
    their options. Of options that tie, the first stays.
    """

    def __init__(self, size: int, margin: int, dtype: np.dtype[Any]) -> None:
        self._margin = margin
        self._cells, self._next = np.full((2, margin + size), np.inf, dtype)
        self._sums, self._better = np.empty(_CHUNK, dtype), np.empty(_CHUNK, bool)

    def place(self, offsets: Indices, scores: Scores, picks: NDArray[Any]) -> Scores:
        """Writes the first stage's options, which may be very many, straight into their cells."""
        order = np.argsort(scores, kind="stable")
        order = order[offsets[order] < len(picks)]
        cells, firsts = np.unique(offsets[order], return_index=True)
        best: Scores = self._cells[self._margin :][: len(picks)]
        best[cells], picks[cells] = scores[order[firsts]], order[firsts]
        return best

    def add(self, offsets: Indices, scores: Scores, picks: NDArray[Any]) -> Scores:
        """The min-plus convolution of the cells with one more stage."""
        best: Scores = self._next[self._margin :][: len(picks)]
        numbers, shifts = np.arange(len(scores), dtype=picks.dtype), (self._margin - offsets).tolist()
        step = math.ceil(len(best) / math.ceil(len(best) / _CHUNK))
        for start in range(0, len(best), step):
            window, its_picks, source = (
                best[start : start + step],
                picks[start : start + step],
                self._cells[start:],
            )
            length = len(window)
            sums, better, marks = self._sums[:length], self._better[:length], np.empty_like(its_picks)
            ones = better.view(np.uint8)
            np.add(source[shifts[0] : shifts[0] + length], scores[0], window)
            for number, shift, score in zip(numbers[1:], shifts[1:], scores[1:], strict=True):
                np.less(np.add(source[shift : shift + length], score, sums), window, better)
                np.minimum(window, sums, out=window)
                # Numbers rise, so the greatest mark is the latest. This is thrice as quick as a masked copy.
                np.maximum(its_picks, np.multiply(ones, number, marks), out=its_picks)
        self._cells, self._next = self._next, self._cells
        return best


def _beats_all_below(best: Array) -> Mask:
    """The non-dominated cells: those better than every cell that uses no more on any axis."""
    least = best
    for axis in range(best.ndim):
        least = np.minimum.accumulate(least, axis=axis)
    beats: Mask = np.isfinite(best)
    for axis in range(best.ndim):
        np.moveaxis(beats, axis, 0)[1:] &= np.moveaxis(best, axis, 0)[1:] < np.moveaxis(least, axis, 0)[:-1]
    return beats
