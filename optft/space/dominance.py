"""Pareto dominance: the rows of a table that no other row dominates."""

import sys
from itertools import pairwise

import numpy as np

from optft.models.chance import Array, Indices

_MOOCORE_COLUMNS = 255
# Up to these sizes NumPy takes a millisecond or two. moocore is quicker, once it has been imported.
_FEW_ROWS, _FEW_COMPARISONS = 5000, 1_000_000
# The time of one call, and of that import, in comparisons.
_CALL, _IMPORT = 50_000, 30_000_000

_work_without_moocore = 0


def undominated(table: Array) -> Indices:
    """The indices of the non-dominated rows, in rising order. Smaller is better in every column.

    Comparisons are exact, and the first of equal rows stays. NaN counts as worse than any number.
    """
    if len(table) < 2:
        return np.arange(len(table))
    if not np.isfinite(table).all():
        # From three columns on, moocore 0.3.2 mishandles infinities. Ranks keep each column's order.
        table = np.column_stack([np.unique(column, return_inverse=True)[1] for column in table.T])
    if table.shape[1] > 2:
        table = table[:, (table != table[0]).any(axis=0)]
    if table.shape[1] == 0:
        return np.arange(1)
    if table.shape[1] > _MOOCORE_COLUMNS:
        return _sweep(table)
    if (rows := _before_import(table)) is not None:
        return rows
    import moocore

    return np.flatnonzero(moocore.is_nondominated(table))


def undominated_in_each(tables: Array) -> list[Indices]:
    """The non-dominated rows of each of many two-column tables of one length, by rising first column."""
    order = np.argsort(tables[..., 0], axis=1, kind="stable")
    first, second = (np.take_along_axis(tables[..., column], order, axis=1) for column in (0, 1))
    record = np.ones(order.shape, dtype=bool)
    record[:, 1:] = second[:, 1:] < np.minimum.accumulate(second, axis=1)[:, :-1]
    owners, firsts = np.nonzero(record)[0], first[record]
    # Of the records that are level in the first column, the last beats the others.
    last = np.append((owners[1:] != owners[:-1]) | (firsts[1:] != firsts[:-1]), True)
    rows, ends = order[record][last], np.bincount(owners[last]).cumsum().tolist()
    return [rows[start:end] for start, end in pairwise([0, *ends])]


def _before_import(table: Array) -> Indices | None:
    """The rows from NumPy, until it has taken as long in all as moocore's import would. Both agree."""
    global _work_without_moocore
    if "moocore" in sys.modules or _work_without_moocore > _IMPORT:
        return None
    _work_without_moocore += _CALL + min(table.size * len(table), _FEW_COMPARISONS)
    return _of_small(table)


def _of_small(table: Array) -> Indices | None:
    """The non-dominated rows, by sorting two columns or by comparing all pairs. None if they are too many."""
    if table.shape[1] == 2 and len(table) <= _FEW_ROWS:
        return np.sort(undominated_in_each(table[None])[0])
    if table.size * len(table) > _FEW_COMPARISONS:
        return None
    # In lexical order only an earlier row can dominate, and the first column need not be compared.
    order = np.lexsort(table.T[::-1])
    is_beaten_by = np.tri(len(table), k=-1, dtype=bool)
    for column in table.T[1:, order]:
        is_beaten_by &= column[:, None] >= column
    return np.sort(order[~is_beaten_by.any(axis=1)])


def _sweep(table: Array) -> Indices:
    """The non-dominated rows by sort-filter-skyline, for more columns than moocore takes.

    A row can be dominated only by one whose sum is no greater, so the rows are taken by rising sum. A few
    columns are compared first, and rule most pairs out.
    """
    screen = np.ascontiguousarray(table[:, np.r_[0:3, 3 : table.shape[1] : table.shape[1] // 8]].T)
    waiting, kept = np.argsort((table / np.abs(table).max(axis=0)).sum(axis=1), kind="stable"), []
    while len(waiting):
        first, waiting = waiting[0], waiting[1:]
        kept.append(first)
        suspects = np.arange(len(waiting))
        for column in screen:
            suspects = suspects[column[waiting[suspects]] >= column[first]]
        waiting = np.delete(waiting, suspects[(table[waiting[suspects]] >= table[first]).all(axis=1)])
    return np.sort(kept)
