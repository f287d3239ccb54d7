"""Minimal cut sets, counted and ranked on a zero-suppressed decision diagram (ZBDD) without being listed."""

import heapq
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array
from optft.models.diagrams import building
from optft.models.diagrams.bdd import FAILS, WORKS, Diagram
from optft.models.diagrams.modular import ModularDiagram
from optft.models.errors import ModelError

# Each node of the BDD takes two calls from Python.
MAX_SOURCE_NODES = 1_000_000
# Stands for the logarithm of 0, so that a cut set that cannot occur is still ranked, last.
_IMPOSSIBLE = -1e9


class CutSet(NamedTuple):
    log_probability: float
    events: tuple[Hashable, ...]


@frozen
class CutSets:
    """A part's minimal cut sets: how many there are of each order from 0, and the likeliest, in order."""

    by_order: tuple[int, ...]
    likeliest: tuple[CutSet, ...]

    @classmethod
    def of_event(cls, name: Hashable, probability: float) -> "CutSets":
        return cls((0, 1), (CutSet(float(np.log(probability)) if probability else _IMPOSSIBLE, (name,)),))

    @property
    def count(self) -> int:
        return sum(self.by_order)


def cut_sets(structure: ModularDiagram, events: Sequence[CutSets], most: int) -> CutSets:
    """The top's cut sets, with the `most` likeliest. Each event has some of its own, none empty.

    Modules share nothing, so a cut set of a module can stand for it in any cut set above. Raises ModelError.
    """
    rows = list(events)
    for diagram, inputs in structure.modules:
        family, parts = _minimal_solutions(diagram), [rows[row] for row in inputs]
        rows.append(CutSets(_by_order(family, parts), _likeliest(family, parts, most)))
    return rows[-1]


def rare_event_sum(structure: ModularDiagram, events: Array) -> Array:
    """The sum over the top's minimal cut sets of the product of their events' rows. Raises ModelError."""
    rows = list(events)
    for diagram, inputs in structure.modules:
        family = _minimal_solutions(diagram)
        sums = np.zeros((family.size, events.shape[1]))
        sums[FAILS] = 1
        for variable, start, without, within in family.levels:
            sums[start : start + len(within)] = sums[without] + sums[within] * rows[inputs[variable]]
        rows.append(sums[family.root])
    return np.asarray(rows[-1])


@lru_cache(maxsize=16)
def _minimal_solutions(diagram: Diagram) -> Diagram:
    """The ZBDD of the minimal cut sets (Rauzy, 1993): each path to FAILS is one, of the variables that fail.

    Those with a node's variable are the ones of its failed branch that do not fail its working branch. In a
    coherent structure, any that does is minimal there too, so a plain difference of sets removes it.
    """
    if not diagram.levels:
        return diagram
    if diagram.size > MAX_SOURCE_NODES:
        raise ModelError(f"its decision diagram has more than {MAX_SOURCE_NODES:,} nodes")
    from oxidd.zbdd import ZBDDManager

    manager = ZBDDManager(building.MAX_NODES, min(max(16 * diagram.size, 1 << 13), 1 << 22), 1)
    manager.add_vars(len(diagram.levels))
    families = [manager.empty(), manager.base()]
    try:
        for height, level in enumerate(diagram.levels, 1):
            node = manager.singleton(len(diagram.levels) - height).make_node
            for working, failed in zip(level.if_works.tolist(), level.if_fails.tolist(), strict=True):
                families.append(node(families[failed] - families[working], families[working]))
    except MemoryError:
        raise ModelError(f"their diagram outgrows the limit of {building.MAX_NODES:,} nodes") from None
    order = [level.variable for level in reversed(diagram.levels)]
    return building.copied(families[-1], (families[WORKS], families[FAILS]), order, diagram.variables)


def _by_order(family: Diagram, parts: Sequence[CutSets]) -> tuple[int, ...]:
    """The number of cut sets of each order: the coefficients of a generating polynomial.

    A node's polynomial is its least order and one long integer, whose digits are the counts from there on.
    """
    totals = np.zeros(family.size, dtype=object)
    totals[FAILS] = 1
    for variable, start, without, within in family.levels:
        totals[start : start + len(within)] = totals[without] + totals[within] * parts[variable].count
    bits = int(totals[family.root]).bit_length()
    least, digits = np.zeros(family.size, dtype=np.int64), np.zeros(family.size, dtype=object)
    digits[FAILS] = 1
    for variable, start, without, within in family.levels:
        counts = parts[variable].by_order
        own = next(order for order, number in enumerate(counts) if number)
        factor = sum(number << bits * order for order, number in enumerate(counts[own:]))
        with_it = least[within] + own
        others = np.where(without == WORKS, with_it, least[without])
        least[start : start + len(within)] = lowest = np.minimum(with_it, others)
        shifts = (bits * (np.stack([with_it, others]) - lowest)).astype(object)
        digits[start : start + len(within)] = (digits[within] * factor << shifts[0]) + (
            digits[without] << shifts[1]
        )
    found, rest = [0] * int(least[family.root]), int(digits[family.root])
    while rest:
        found.append(rest & (1 << bits) - 1)
        rest >>= bits
    return tuple(found)


def _likeliest(family: Diagram, parts: Sequence[CutSets], most: int) -> tuple[CutSet, ...]:
    """The k best paths: follow the best one down, and queue each turn off it by what that turn loses."""
    best = np.zeros(family.size)
    best[WORKS] = -inf
    for variable, start, without, within in family.levels:
        own = parts[variable].likeliest[0].log_probability
        best[start : start + len(within)] = np.maximum(best[without], best[within] + own)
    starts = [level.start for level in family.levels]
    found: list[CutSet] = []
    arrival = count()
    queue = [] if family.root == WORKS else [(0.0, next(arrival), family.root, tuple[CutSet, ...]())]
    while queue and len(found) < most:
        lost, _, node, taken = heapq.heappop(queue)
        while node != FAILS:
            variable, start, without, within = family.levels[np.searchsorted(starts, node, "right") - 1]
            skipped, entered = int(without[node - start]), int(within[node - start])
            turns = [
                (best[node] - (best[entered] + cut.log_probability), entered, (cut,))
                for cut in parts[variable].likeliest
            ] + [(best[node] - best[skipped], skipped, ())] * (skipped != WORKS)
            turns.sort(key=lambda turn: turn[0])
            for loss, target, cuts in turns[1:]:
                heapq.heappush(queue, (lost + loss, next(arrival), target, taken + cuts))
            node, taken = turns[0][1], taken + turns[0][2]
        events = tuple(event for cut in taken for event in cut.events)
        found.append(CutSet(sum(cut.log_probability for cut in taken), events))
    return tuple(found)
