"""A design's minimal cut sets: the least sets of units whose failure fails it."""

import math
from typing import NamedTuple

import numpy as np

from optft.analysis.naming import UNNAMED
from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.diagrams import zbdd
from optft.models.diagrams.modular import compiled
from optft.models.errors import ModelError
from optft.problem.blocks.labels import Labels
from optft.problem.blocks.tree import Block
from optft.space.evaluation.fault_tree import Event, UnitTree
from optft.space.space import Space

LISTED = 10
MOST_LISTED = 10_000
# Readers of JSON take a count as a float.
_MOST_COUNTED = 1e300


class CutSet(NamedTuple):
    """`probability` is that all the units are down, whatever the others do, by the problem's measure.

    If it `is_scaled`, its units depend on each other, and it has their part of what their block fails with.
    """

    units: tuple[str, ...]
    probability: float
    is_scaled: bool = False


@frozen
class CutSets:
    """`by_order` counts the cut sets of one unit, of two, and so on. The `likeliest` come in order."""

    count: int
    by_order: tuple[int, ...]
    likeliest: tuple[CutSet, ...]

    def to_dict(self) -> dict[str, object]:
        likeliest = [
            {"units": list(units), "probability": chance} | ({"scaled": True} if is_scaled else {})
            for units, chance, is_scaled in self.likeliest
        ]
        return {"count": self.count, "by_order": list(self.by_order), "likeliest": likeliest}


@frozen(eq=False)
class _Factor:
    """A unit's failure probability at each time. Without a name, it is a correction to a product of those."""

    name: str
    fails: Array


def cut_sets(space: Space, design: Block, most: int = LISTED, labels: Labels = UNNAMED) -> CutSets:
    """The cut sets at the top level of demand, with the `most` likeliest. Raises ModelError, with the reason.

    A design that fails with nothing failed has one, which is empty. Where members depend on each other, as in
    standby, their cut sets are scaled to add up to the block's probability.
    """
    units, weights = UnitTree(design, space.evaluator, labels), space.timeline.measure_weights
    units.name_apart()
    # Cut sets are ranked by their units' means over time, which may not be quite the order of their own.
    found = _of_tree(units, weights, most if np.count_nonzero(weights) == 1 else 5 * most, None)
    if found.count > _MOST_COUNTED:
        raise ModelError(f"there are more than {_MOST_COUNTED:.0e} of them")
    places = {event.name: place for place, event in enumerate(units.all_events())}
    listed = []
    for cut in found.likeliest:
        factors = [factor for factor in cut.events if isinstance(factor, _Factor)]
        names = sorted(
            (factor.name for factor in factors if factor.name), key=lambda name: places.get(name, 0)
        )
        probability = float(np.sum(weights * math.prod(f.fails for f in factors)))
        alone = float(np.sum(weights * math.prod(f.fails for f in factors if f.name)))
        listed.append(CutSet(tuple(names), probability, not math.isclose(probability, alone, rel_tol=1e-3)))
    listed.sort(key=lambda cut: (-float(f"{cut.probability:.12g}"), len(cut.units)))
    return CutSets(found.count, found.by_order[1:], tuple(listed[:most]))


def _of_tree(units: UnitTree, weights: Array, most: int, hazard: Array | None) -> zbdd.CutSets:
    """The tree's cut sets, scaled so that the top has the `hazard`, if one is given."""
    diagram = compiled(units.tree, units.top)
    found = zbdd.cut_sets(diagram, [_of_event(event, weights, most) for event in units.events], most)
    if hazard is None:
        return found
    hazards = np.array([event.hazard * event.copies for event in units.events])
    each = Chance.from_hazard(hazards.reshape(-1, len(hazard)))
    own = zbdd.rare_event_sum(diagram, each.fails) if units.is_joint_top else diagram.chance(each).fails
    scale = np.divide(Chance.from_hazard(hazard).fails, own, out=np.ones_like(own), where=own > 0)
    (correction,) = zbdd.CutSets.of_event(_Factor("", scale), float(weights @ scale)).likeliest
    scaled = (
        zbdd.CutSet(log + correction.log_probability, events + correction.events)
        for log, events in found.likeliest
    )
    return zbdd.CutSets(found.by_order, tuple(scaled))


def _of_event(event: Event, weights: Array, most: int) -> zbdd.CutSets:
    if event.whole is None:
        fails = Chance.from_hazard(event.hazard).fails
        return zbdd.CutSets.of_event(_Factor(event.name, fails), float(weights @ fails))
    found = _of_tree(event.whole, weights, most, event.hazard)
    if event.copies == 1:
        return found

    def numbered(factor: object, copy: int) -> _Factor:
        assert isinstance(factor, _Factor)
        return _Factor(factor.name and f"{factor.name} #{copy + 1}", factor.fails)

    likeliest = [
        zbdd.CutSet(log, tuple(numbered(factor, copy) for factor in factors))
        for log, factors in found.likeliest
        for copy in range(min(most, event.copies))
    ]
    return zbdd.CutSets(tuple(event.copies * count for count in found.by_order), tuple(likeliest[:most]))
