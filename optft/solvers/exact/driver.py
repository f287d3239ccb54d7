"""The exact solver: iterative beam search, with a beam that widens until it cuts nothing.

Each pass is a dynamic program that prunes by dominance and by bounds. A beam pass gives an incumbent: a
design to return if time runs out, and a limit that prunes the next pass. The first pass without a beam cut is
the proof. For the optimum of a series, `halves` or `regions` often has one sooner, and is tried in between.
"""

import math
from collections.abc import Callable
from itertools import pairwise

from optft.solvers.bounds.presolve import presolved
from optft.solvers.bounds.stack import Stack
from optft.solvers.exact.dense import is_quick
from optft.solvers.exact.diagrams.structures import suits_diagrams
from optft.solvers.exact.dominance_filter import DominanceFilter
from optft.solvers.exact.option_builder import OptionBuilder
from optft.solvers.exact.probing import probe
from optft.solvers.exact.series import SystemBounds, offer_merged
from optft.solvers.search import Search
from optft.space.options import Options

BEAM_WIDTHS = (64, 1024, 16_384, None)
# What may be spent between two passes, for each row of the beam.
_BOUNDS_FOR_EACH_ROW = 32
_SETS_FOR_EACH_ROW = 50_000


def run(search: Search) -> None:
    if suits_diagrams(search.space):
        from optft.solvers.exact.diagrams import driver as diagrams

        diagrams.run(search)
        return
    builder, space = OptionBuilder(search), search.space
    complete: list[Options] | None = None
    attempt: Callable[[int], bool] | None = None
    for last_width, beam_width in pairwise((None, *_beam_widths(search))):
        dominance, limits = DominanceFilter(search, beam_width), search.limits_to_match()
        stages, surrogate, bound = complete or builder.stages(limits, dominance), None, math.inf
        if not is_quick(stages, budget := space.budget(limits), dominance):
            stages, surrogate, bound = presolved(search, stages, limits) or ([], None, -math.inf)
            if not dominance.beam_cuts:
                complete = stages
                search.raise_bound(bound)
        # The last pass's incumbent often leaves just a small lattice, which is the quickest proof.
        if last_width and complete and _is_long(search, complete) and not is_quick(stages, budget, dominance):
            attempt = attempt or _proof_for(search, complete)
            if attempt(last_width):
                search.proved = True
                return
        if stages:
            offer_merged(stages, dominance, SystemBounds(limits, surrogate))
        if not dominance.beam_cuts:
            search.proved = True
            return
        if stages and not search.goal.is_front:
            probe(search, stages, search.limits_to_match(), bound, BEAM_WIDTHS[0])
        # A design that outlives the timeline looks too good, and would mislead every wider pass.
        search.require_resolved(search.found.values, may_extend=True)
    # The beam was limited, so no pass follows that might be quicker.
    if beam_width and complete and _is_long(search, complete):
        search.proved = (attempt or _proof_for(search, complete))(beam_width)


def _is_long(search: Search, stages: list[Options]) -> bool:
    """Whether it is the optimum of a series, for which there are other proofs than a pass."""
    return len(stages) > 2 and not search.goal.is_front


def _proof_for(search: Search, stages: list[Options]) -> Callable[[int], bool]:
    """A way to prove the optimum of a series between two passes. It gives up sooner after a narrower beam."""
    from optft.solvers.exact.halves.meeting import meet
    from optft.solvers.exact.regions import Regions

    goal, stack = search.goal, Stack.of(stages)
    assert stack
    if all(criterion.is_linear for criterion in (*goal.objectives, *goal.limits.caps)):
        # Under one limit dominance prunes so well that the second pass is nearly always the proof.
        first = BEAM_WIDTHS[0] if len(goal.limits.caps) < 2 else None
        return lambda width: width != first and meet(search, stack, _SETS_FOR_EACH_ROW * width)
    regions = Regions(search, stack, BEAM_WIDTHS)
    return lambda beam_width: regions.close(_BOUNDS_FOR_EACH_ROW * beam_width)


def _beam_widths(search: Search) -> tuple[int | None, ...]:
    """The beam width of each pass, with None for no limit.

    A front has no bound to tighten, so only a deadline makes a second beam pass worth its time.
    """
    if widest := search.controls.widest_beam:
        return tuple(width for width in BEAM_WIDTHS if width and width <= widest)
    if not search.goal.is_front:
        return BEAM_WIDTHS
    return (*BEAM_WIDTHS[: 1 if search.controls.seconds_left == math.inf else 2], None)


def beam_pass(search: Search, stages: list[Options]) -> None:
    """Offers the designs of one quick beam pass, to return should a longer search be stopped."""
    offer_merged(stages, DominanceFilter(search, BEAM_WIDTHS[0]), SystemBounds(search.goal.limits))
