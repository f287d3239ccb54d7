"""What a redundancy block that has been read may not do, and what may not be meant."""

from optft.problem.blocks.tree import (
    Redundancy,
    descendants,
)
from optft.problem.schemes.base import Scheme
from optft.problem.system.filling import MemberReader
from optft.problem.system.surroundings import cautions_within, objections_within, warn_of_copied_demand
from optft.reading.diagnostics import AbandonedError, KeyPath
from optft.reading.records import ZERO


def check(blocks: list[Redundancy], scheme: Scheme, path: KeyPath, reader: MemberReader) -> None:
    """Reports what the block's model cannot serve, and warns of what may not be meant."""
    block, settings, diagnostics = blocks[0], reader.scope.settings, reader.scope.diagnostics
    nested = (part for member in block.parts for part in descendants(member) if isinstance(part, Redundancy))
    if any(part.scheme.runs_in_frames for part in nested):
        raise diagnostics.refusal(path, "a frame model cannot be a member; put it in a series or a choose")
    objections = [remark for each in blocks for remark in objections_within(each, reader.surroundings)]
    objections = objections or list(scheme.objections(block, settings))
    for key, message in objections:
        diagnostics.error((*path, key) if key else path, message)
    if objections:
        raise AbandonedError
    for key, message in [*scheme.cautions(block, settings), *cautions_within(block, reader.surroundings)]:
        diagnostics.warn((*path, key) if key else path, message)
    if block.sizes[-1] > 1 and block.mix in ("same", "any"):
        warn_of_copied_demand(block.parts, path, diagnostics)


def warn_of_unpaid_amounts(block: Redundancy, path: KeyPath, reader: MemberReader) -> None:
    settings, diagnostics = reader.scope.settings, reader.scope.diagnostics
    paid = block.lone_amounts or (ZERO,) * len(block.own_amounts)
    for name, amount, own in zip(settings.quantities, block.own_amounts, paid, strict=True):
        if amount > own and name in settings.budget:
            cause = "a lone member pays nothing for its block, and n can only be 1"
            diagnostics.warn(
                (*path, name), f"this is left out of the budget: {cause}; put it on the component"
            )
