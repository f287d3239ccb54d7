"""Searches a system whose shared units are too tangled to condition on, through its decision diagrams."""

from collections.abc import Mapping

import numpy as np

from optft.problem.blocks.tree import Block, Series
from optft.solvers.exact.diagrams.branch_and_bound import BranchAndBound
from optft.solvers.exact.diagrams.choices import merged_choices
from optft.solvers.exact.diagrams.structures import tangled_structures
from optft.solvers.exact.dominance_filter import DominanceFilter
from optft.solvers.exact.option_builder import OptionBuilder
from optft.solvers.search import Search
from optft.space.evaluation.diagrams import Structure


def run(search: Search) -> None:
    builder, structures = OptionBuilder(search), tangled_structures(Series(search.space.stages))
    for structure in structures:
        _search(search, structure, builder, is_last=structure is structures[-1])
    search.proved = True


def _search(search: Search, structure: Structure, builder: OptionBuilder, is_last: bool) -> None:
    space, budget = search.space, search.space.budget(search.goal.limits)
    options = builder.parts([part.block for part in structure.parts], budget, DominanceFilter(search))

    def stages(picks: Mapping[int, int]) -> Series:
        design = structure.with_parts([own.design(picks.get(part, 0)) for part, own in enumerate(options)])
        assert isinstance(design, Series)
        return design

    def built(picks: Mapping[int, int]) -> Block:
        return space.assemble(stages(picks).parts)

    if not all(map(len, options)) or space.cuts.missed(first := stages({})):
        return
    values = [own.values.copy() for own in options]
    of_parts = sum(own[0, : space.quantities] for own in values)
    # What the gates themselves use is the same in every design, so one part can carry it.
    values[0][:, : space.quantities] += np.maximum(space.resource_use.least(first) - of_parts, 0)
    for bound in BranchAndBound(search, merged_choices(structure.diagram, values, budget), built).bounds():
        if is_last and not search.goal.is_front:
            search.raise_bound(bound)
        search.report("Searching the tree")
