"""The best design by one proof for each criterion in the tie rule; a front by epsilon-constraint."""

import math

import numpy as np

from optft.models.chance import Array
from optft.solvers.cpsat.prover import Prover
from optft.solvers.exact.diagrams import driver as diagrams
from optft.solvers.exact.diagrams.structures import suits_diagrams
from optft.solvers.exact.dominance_filter import DominanceFilter
from optft.solvers.exact.option_builder import OptionBuilder
from optft.solvers.search import OutOfReachError, Search
from optft.space.goal import Limits
from optft.space.options import Options

_MAX_UNGUIDED_DESIGNS = 2_000


def run(search: Search) -> None:
    goal = search.goal
    if suits_diagrams(search.space):  # it is one stage, whose best options leave nothing to combine
        diagrams.run(search)
        return
    stages = OptionBuilder(search).stages(goal.limits, DominanceFilter(search))
    if goal.involves("mttf") and len(stages) > 1 and math.prod(map(len, stages)) > _MAX_UNGUIDED_DESIGNS:
        raise OutOfReachError(
            "the mttf of a series is no sum over its stages, so it has no linear model", "exact"
        )
    if goal.is_front:
        _front(search, stages)
    else:
        search.report("Proving")
        _best(search, stages, goal.limits)
    search.proved = True


def _best(search: Search, stages: list[Options], limits: Limits) -> Options | None:
    """The lexicographic optimum within the limits: each criterion in turn is minimised, then capped."""
    best = None
    for rank, criterion in enumerate(search.goal.ranking):
        prover = Prover(search, stages, criterion, limits, best, rank == 0 and not search.goal.is_front)
        best = prover.least()
        if best is None:
            return None
        limits = limits.tightened(criterion, criterion.tied_with(prover.loss()))
    return best


def _front(search: Search, stages: list[Options]) -> None:
    """Offers the whole front, by the epsilon-constraint method on search zones.

    A zone caps each objective. Together the zones cover all that no point found so far matches, so the front
    is complete when none is left.
    """
    objectives = search.goal.objectives
    zones = np.full((1, len(objectives)), math.inf)
    empty = np.empty((0, len(objectives)))
    while len(zones):
        search.report(f"Proving the front: {len(search.found):,} points")
        limits = search.goal.limits
        for criterion, cap in zip(objectives, zones[-1], strict=True):
            limits = limits.tightened(criterion, cap)
        point = _best(search, stages, limits)
        known_empty = zones[-1].copy()
        if point:
            caps = np.array([c.better_than(float(c.loss(point.values)[0])) for c in objectives])
            known_empty[0] = caps[0]
            zones = _split(zones, caps)
        empty = np.vstack([empty, known_empty])
        zones = zones[~np.all(zones[:, None] <= empty[-2000:], axis=2).any(axis=1)]


def _split(zones: Array, caps: Array) -> Array:
    """Replace each zone that reaches beyond the caps by those that beat the new point in one objective."""
    reaching = (zones > caps).all(axis=1)
    kept = zones[~reaching]
    for objective, cap in enumerate(caps):
        for zone in zones[reaching]:
            zone[objective] = cap
            if not (zone <= kept).all(axis=1).any():
                kept = np.vstack([kept[~(kept <= zone).all(axis=1)], zone])
    return kept
