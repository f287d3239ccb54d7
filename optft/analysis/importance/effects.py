"""What becomes of the system's failure probability with one copy of each part failed, or perfect."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from optft.analysis.importance.birnbaum import adjudicator_slope, member_slopes, with_member
from optft.analysis.importance.forcing import forced, paths_within, tells_members_apart
from optft.analysis.parts.coupling import Coupling, difference, is_coupled
from optft.analysis.parts.members import Path, entries_of
from optft.analysis.parts.stand_ins import with_adjudicator
from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.errors import ModelError
from optft.problem.blocks.tree import Block, Copy, Redundancy, descendants
from optft.problem.blocks.wrappers import core
from optft.space.evaluation.diagrams import is_large
from optft.space.space import Space

# A difference smaller than this share of its terms cannot be told from 0.
_LOST = 1e-11


class Effect(NamedTuple):
    """The system's failure probability at each time with the part `failed`, and with it `perfect`.

    `birnbaum` is the first less the second, and `relief` is what a perfect part would remove. Each is None
    where it has no meaning, and `birnbaum` also where it is lost in the rounding.
    """

    failed: Array | None
    perfect: Array | None
    birnbaum: Array | None
    relief: Array | None


Effects: TypeAlias = Iterator[tuple[Path, Effect]]


@frozen
class _Response:
    """The system's chances as a function of one part's, and the slope of that function at each time."""

    system: Callable[[Chance], Chance]
    slope: Array

    def through(self, parent: Callable[[Chance], Chance], slope: Array) -> "_Response":
        """The response to a member of this part, by the chain rule. `parent` gives the part's chances."""
        return _Response(lambda chance: self.system(parent(chance)), self.slope * slope)


def effects(space: Space, design: Block, is_bound: bool) -> Effects:
    """The effect of the design and of each part within it that has one, by its path.

    With `is_bound`, its figures leave a repair out, and are not compared with any that count it.
    """
    whole = _Response(lambda chance: chance, np.ones(space.timeline.width))
    return _Weighing(space, design, is_bound).within(design, (), whole)


class _Weighing:
    def __init__(self, space: Space, design: Block, is_bound: bool) -> None:
        self._space, self._evaluator, self._is_bound = space, space.evaluator, is_bound
        self._whole = self._chance(design).fails
        # A published approximation is capped at 1, and a test may be drawn once for each version.
        blocks = (block for block in descendants(design) if isinstance(block, Redundancy))
        self._is_linear = not any(b.test or getattr(b.scheme, "model", None) == "independent" for b in blocks)

    def within(self, design: Block, path: Path, response: _Response) -> Effects:
        """The effects of a block that fails independently of all else, and of the parts within it."""
        self._evaluator.context.tick()
        yield path, self._of_independent(design, response)
        block = core(design)
        if is_coupled(design):
            yield from self._in_coupled(design, path, response)
        elif isinstance(block, Redundancy) and not tells_members_apart(self._evaluator, block):
            yield from self._by_forcing(design, path, response, list(paths_within(design)))
        elif not isinstance(block, Copy):
            responses = (
                self._in_redundancy(block) if isinstance(block, Redundancy) else self._in_series(block)
            )
            for index, (entry, (parent, slope)) in enumerate(zip(entries_of(block), responses, strict=True)):
                yield from self.within(entry.design, (*path, index), response.through(parent, slope))

    def _chance(self, design: Block) -> Chance:
        return Chance.from_hazard(self._evaluator.hazard(design))

    def _of_independent(self, design: Block, response: _Response) -> Effect:
        """A subtraction gives what a perfect part leaves, unless that would lose digits."""
        relief = self._chance(design).fails * response.slope
        if self._is_linear and (2 * relief <= self._whole).all():
            perfect = self._whole - relief
        else:
            perfect = response.system(Chance.from_hazard(np.zeros_like(relief))).fails
        relief = relief if self._is_linear else np.maximum(self._whole - perfect, 0)
        return Effect(np.minimum(perfect + response.slope, 1), perfect, response.slope, relief)

    def _in_series(self, block: Block) -> Iterator[tuple[Callable[[Chance], Chance], Array]]:
        entries = entries_of(block)
        each = np.array([self._evaluator.hazard(entry.design) for entry in entries])
        counts = np.array([[entry.count] for entry in entries])
        hazards, none = each * counts, np.zeros_like(each[:1])
        before = np.vstack([none, hazards[:-1].cumsum(axis=0)])
        after = np.vstack([hazards[:0:-1].cumsum(axis=0)[::-1], none])
        for others in map(Chance.from_hazard, before + after + each * (counts - 1)):
            yield others.in_series, others.works

    def _in_redundancy(self, block: Redundancy) -> Iterator[tuple[Callable[[Chance], Chance], Array]]:
        evaluator, members = self._evaluator, list(map(self._chance, block.parts))
        places = [entry.places[0] for entry in entries_of(block) if entry.role == "member"]
        for place, slope in zip(places, member_slopes(evaluator, block, members, places), strict=True):
            yield partial(with_member, evaluator, block, members, place), slope
        for key in block.adjudicators if len(members) > 1 else ():
            parent = partial(with_adjudicator, evaluator, block, members, key)
            yield parent, adjudicator_slope(parent, members[0])

    def _in_coupled(self, design: Block, path: Path, response: _Response) -> Effects:
        coupling, waiting = Coupling(self._space, design), list(paths_within(design))
        if coupling.is_faithful and coupling.diagram:
            slopes = coupling.birnbaum(coupling.hazards)
            for index, (place, piece) in enumerate(coupling.pieces.items()):
                through = response.through(partial(coupling.with_one_copy, index), slopes[index])
                yield from self.within(piece, (*path, *place), through)
            # Each gate of a large tree would need a diagram of its own.
            inside = {
                place for place in waiting if any(place[:d] in coupling.pieces for d in range(len(place) + 1))
            }
            waiting = [] if is_large(design) else [place for place in waiting if place not in inside]
        yield from self._by_forcing(design, path, response, waiting)

    def _by_forcing(self, design: Block, path: Path, response: _Response, places: list[Path]) -> Effects:
        """The effects of parts that depend on others, by evaluating their block twice more for each."""
        own = self._chance(design)
        if self._is_bound and any(map(self._evaluator.is_one_chain, descendants(design))):
            return
        for place in places:
            self._evaluator.context.tick()
            failed, perfect = (self._forced(design, place, fails) for fails in (True, False))
            birnbaum = relief = None
            if perfect:
                relief = response.slope * np.nan_to_num(_resolved(own, perfect))
            if failed and perfect and not np.isnan(gap := _resolved(failed, perfect)).all():
                birnbaum = response.slope * np.nan_to_num(gap)
            if failed or perfect:
                ends = (chance and response.system(chance).fails for chance in (failed, perfect))
                yield (*path, *place), Effect(next(ends), next(ends), birnbaum, relief)

    def _forced(self, design: Block, place: Path, fails: bool) -> Chance | None:
        with suppress(ModelError), self._evaluator.context.noting({}) as without_repair:
            if changed := forced(self._space, design, place, fails):
                hazard = self._evaluator.unkept_hazard(changed)
                return None if without_repair else Chance.from_hazard(hazard)
        return None


def _resolved(worse: Chance, better: Chance) -> Array:
    """The difference of two failure probabilities, with NaN where it cannot be told from 0."""
    gap, size = difference(worse, better)
    return np.where(np.abs(gap) < _LOST * size, np.nan, gap)
