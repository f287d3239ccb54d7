"""Each part's share of a block's failure probability, as its Aumann-Shapley value.

A part gets what it adds as the hazards of all grow together from 0. In a series that is in proportion to its
hazard, and the members of a rare cut set split it evenly. What perfect parts would leave is a block's own.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import TypeAlias

import numpy as np

from optft.analysis.parts.coupling import Coupling, difference, is_coupled
from optft.analysis.parts.members import Path, entries_of
from optft.analysis.parts.stand_ins import stand_in, with_adjudicator
from optft.analysis.parts.surroundings import Surroundings
from optft.models.behaviour import Fixed
from optft.models.chance import Array, Chance
from optft.problem.blocks.tree import Block, Redundancy, Series
from optft.problem.blocks.wrappers import Repeat, core
from optft.space.criteria import NEGLIGIBLE
from optft.space.space import Space

# Only the parts whose share can be told have an entry.
Shares: TypeAlias = dict[Path, float]

# Sharing out among unequal members takes `_NODES` evaluations of the block for each.
MOST_COMPARED = 40
_MAX_COMPARED_PIECES = 200
_NODES = 5
# So few nodes would miss the whole rise of a greater hazard.
_MAX_HAZARD = 5.0
_STEP = 1e-6
_MOST_COLUMNS = 2048


def shares_within(space: Space, design: Block) -> Shares:
    """The shares of the design and of all parts within it. It must need no shared unit from outside."""
    found: Shares = {(): 1.0}
    if is_coupled(design):
        return _coupled_shares(Coupling(space, design)) | found
    for index, share in enumerate(entry_shares(space, design) or ()):
        within = shares_within(space, entries_of(design)[index].design) if share else {(): 0.0}
        found |= {(index, *path): share * part for path, part in within.items()}
    return found


def entry_shares(space: Space, design: Block) -> list[float] | None:
    """The shares of the entries of a block that is not coupled, or None if they cannot be told."""
    block = core(design)
    if isinstance(block, Series):
        return _by_hazard(space, np.array([space.evaluator.hazard(part) for part in block.parts]))
    if isinstance(block, Redundancy) and not space.evaluator.is_joint(block):
        return _member_shares(space, block)
    return [1.0] if isinstance(block, Repeat) else None


def mean_failure(space: Space, hazard: Array) -> float:
    """The failure probability under the problem's measure."""
    return float(Chance.from_hazard(hazard).fails @ space.timeline.measure_weights)


def _by_hazard(space: Space, hazards: Array) -> list[float] | None:
    """The shares of parts in series."""
    total = hazards.sum(axis=0)
    weights = Chance.from_hazard(total).fails * space.timeline.measure_weights
    portions = hazards / np.where(total > 0, total, 1) @ weights
    return (portions / portions.sum()).tolist() if portions.sum() else None


@cache
def _quadrature() -> tuple[tuple[float, float], ...]:
    """Gauss-Legendre nodes between 0 and 1, each with its weight in an integral over the logarithm."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return tuple(zip((nodes + 1) / 2, weights / (nodes + 1), strict=True))


def _member_shares(space: Space, block: Redundancy) -> list[float] | None:
    members = [entry for entry in entries_of(block) if entry.role == "member"]
    evaluator, whole = space.evaluator, mean_failure(space, space.evaluator.hazard(block))
    hazards = np.array([evaluator.hazard(part) for part in block.parts])
    perfect = Chance.from_hazard(np.zeros(space.timeline.width))
    if not whole or len(members) > MOST_COMPARED:
        return None
    # A test errs only together with versions, so it grows with them. A voter's error is enough by itself.
    test = evaluator.hazard(block.test) if block.test and len(hazards) > 1 else None
    untested = block if test is None else replace(block, test=stand_in(None, Fixed(Fraction(0))))
    left = mean_failure(space, evaluator.combined(untested, [perfect] * len(hazards)).hazard())
    by_members = max(1 - left / whole, 0.0)
    judges = [part / whole for part in _left_by_judges(space, untested, left)]
    if len(members) == 1 and test is None:
        return [by_members, *judges]
    added = np.zeros(len(members) + 1)
    # A fold takes all the nodes at once, as a row each, unless it has to be made anew with each one's test.
    all_at_once = [np.array(_quadrature()).T[..., None]]
    for scale, weight in all_at_once if test is None else _quadrature():
        capped = [hazard * scale for hazard in np.minimum(hazards, _MAX_HAZARD)]
        chances = list(map(Chance, *Chance.from_hazard(capped)))
        perfect = Chance.from_hazard(np.zeros_like(capped[0]))
        grown = None if test is None else np.minimum(test, _MAX_HAZARD) * scale
        with_all = _failure(space, block, chances, grown)
        for index, member in enumerate(members):
            place = member.places[0]
            without = _failure(space, block, [*chances[:place], perfect, *chances[place + 1 :]], grown)
            own = np.maximum(capped[place], NEGLIGIBLE)
            slope = np.maximum(with_all - without, 0) * (own / np.expm1(own))
            added[index] += np.sum(member.count * weight * slope @ space.timeline.measure_weights)
        if grown is not None:
            gap = np.maximum(with_all - _failure(space, block, chances, grown * (1 - _STEP)), 0)
            added[-1] += weight * gap / _STEP @ space.timeline.measure_weights
    *shares, of_test = (by_members * added / (added.sum() or 1)).tolist()
    return [*shares, *judges] if test is None else [*shares, *judges[:-1], of_test]


def _failure(space: Space, block: Redundancy, members: list[Chance], test: Array | None) -> Array:
    """The block's failure probability with these members, and with a test of this hazard if it has one."""
    if test is None:
        return space.evaluator.combined(block, members).fails
    return with_adjudicator(space.evaluator, block, members, "test", Chance.from_hazard(test)).fails


def _left_by_judges(space: Space, block: Redundancy, left: float) -> Iterator[float]:
    """Of what perfect members leave, how much goes when each adjudicator in turn is perfect too."""
    perfect = stand_in(None, Fixed(Fraction(0)))
    rest = replace(block, parts=(perfect,) * len(block.parts))
    for key in block.adjudicators if len(block.parts) > 1 else ():
        rest = replace(rest, **{key: perfect})  # type: ignore[arg-type]
        before, left = left, mean_failure(space, space.evaluator.unkept_hazard(rest))
        yield max(before - left, 0.0)


def _coupled_shares(coupling: Coupling) -> Shares:
    """A shared unit is one piece, so it gets all that it adds, through whichever blocks need it."""
    space, found = coupling.space, defaultdict[Path, float](float)
    whole = mean_failure(space, space.evaluator.hazard(coupling.design))
    is_too_large = len(coupling.pieces) > _MAX_COMPARED_PIECES and not coupling.diagram
    if not whole or is_too_large or not coupling.is_faithful:
        return {}
    perfect = coupling.with_hazards(np.zeros_like(coupling.hazards))
    own = min(mean_failure(space, coupling.evaluator(space.timeline.width).hazard(perfect)) / whole, 1.0)
    added = _added_by_pieces(coupling)
    shares = (1 - own) * added / (added.sum() or 1)
    for (path, piece), share in zip(coupling.pieces.items(), shares.tolist(), strict=True):
        for depth in range(len(path)):
            found[path[:depth]] += share
        found |= {(*path, *below): share * part for below, part in shares_within(space, piece).items()}
    for path, share in _own_shares(coupling, coupling.design, perfect, Surroundings(), (), own):
        found[path] += share
    return found


def _added_by_pieces(coupling: Coupling) -> Array:
    """What each piece adds. Without a diagram its slope is a finite difference, which serves any model."""
    weights = coupling.space.timeline.measure_weights
    hazards, weights = np.minimum(coupling.hazards[:, weights > 0], _MAX_HAZARD), weights[weights > 0]
    (pieces, times), (scales, node_weights) = hazards.shape, np.array(_quadrature()).T
    grown = (hazards[:, None] * scales[:, None]).reshape(pieces, 1, -1)
    weights, added = np.outer(node_weights, weights).ravel(), np.zeros(pieces)
    if coupling.diagram:
        slopes = coupling.birnbaum(grown[:, 0]) * grown[:, 0] * np.exp(-grown[:, 0])
        return np.asarray(np.bincount(coupling.diagram[1]) * (slopes @ weights))
    for chunk in np.array_split(np.arange(pieces), min(pieces, pieces * times * _NODES // _MOST_COLUMNS + 1)):
        lowered = grown * (1 - _STEP * (np.arange(pieces)[:, None] == np.append(-1, chunk)))[..., None]
        fails, works = (s.reshape(len(chunk) + 1, -1) for s in coupling.chance(lowered.reshape(pieces, -1)))
        gap, size = difference(Chance(fails[:1], works[:1]), Chance(fails[1:], works[1:]))
        added[chunk] = np.where(gap > 1e-14 * size, gap, 0) @ weights
    return added


def _own_shares(
    coupling: Coupling, design: Block, perfect: Block, around: Surroundings, path: Path, share: float
) -> Iterator[tuple[Path, float]]:
    """What is left with perfect pieces, such as too little capacity, goes to the stages that have it."""
    yield path, share
    if share and isinstance(core(design), Series | Repeat) and path not in coupling.pieces:
        entries, evaluator = entries_of(perfect), coupling.evaluator(coupling.space.timeline.width)
        members = [(entry, around.of_entry(perfect, entry)) for entry in entries if entry.role == "member"]
        hazards = np.array([evaluator.hazard(within.closed(entry.design)) for entry, within in members])
        for index, part in enumerate(_by_hazard(coupling.space, hazards) or ()):
            if part:
                entry, within = members[index]
                stage = entries_of(design)[index].design
                yield from _own_shares(coupling, stage, entry.design, within, (*path, index), share * part)
