"""What stands around a block that is being read, and what a redundancy block may not do there."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from optft.frozen import frozen
from optft.models.errors import ModelError
from optft.problem.blocks.capacity import deliverable, full_capacity, has_capacity, may_be_unlimited
from optft.problem.blocks.tree import Block, Leaf, Redundancy, copies, descendants
from optft.problem.blocks.wrappers import Demand, own_demand
from optft.problem.schemes.base import Remark, Scheme, candidates, has_equal_members, label
from optft.problem.schemes.standby import Standby
from optft.reading.diagnostics import Diagnostics, KeyPath, quoted

PLACING = (
    "if all stand on one unit, put it in series with the block; "
    "for a unit each, use `parallel` with `spread`, in series with a part for the switchovers"
)
_SPARES = (
    "for spares that share a load, put a `scheme: capacity` block of them in `parallel` with the main "
    "supply, and give each the `unavailability` with which it fails to start or to last an outage"
)


@frozen
class Surroundings:
    """The `group` that an `each_group` is at, and the `top_level` of the nearest demand.

    `adds_up` says that a `capacity` block stands between that demand and the block.
    """

    group: str | None = None
    top_level: Fraction | None = None
    adds_up: bool = False


def objections_within(block: Redundancy, around: Surroundings) -> Iterator[Remark]:
    """Why the block cannot have the shared units or the capacities that it has."""
    scheme = block.scheme
    assert isinstance(scheme, Scheme)
    within = [*block.parts, *block.adjudicators.values()] if scheme.runs_in_frames else block.parts
    if (dependence := scheme.dependence) and (names := sorted({u.name for p in within for u in p.mentions})):
        fix = "use `spread`" if scheme.beta and not scheme.spread_objection else PLACING
        yield "", f"{dependence}, so none of them can hold the shared unit {quoted(names[0])}; {fix}"
    if block.spread and scheme.spread_objection:
        yield "spread", scheme.spread_objection
    if scheme.delivers == "sum":
        yield from _objections_to_sum(block, around)
    elif scheme.delivers == "least" and any(map(_degrades, block.parts)):
        fix = (
            _SPARES
            if isinstance(scheme, Standby)
            else "give that member a `demand` of its own, or use `parallel`"
        )
        yield (
            "",
            f"{scheme.scheme} sees only whether a member works, not how much of its capacity is left; {fix}",
        )


def cautions_within(block: Redundancy, around: Surroundings) -> Iterator[Remark]:
    """Where capacities may not do what the user expects."""
    top = around.top_level
    if block.scheme.delivers == "sum":
        if any(map(own_demand, candidates(block))):
            yield "", "a member with a `demand` of its own delivers any amount while it meets that demand"
    elif (
        top
        and block.sizes[-1] > 1
        and (small := [one for one in candidates(block) if full_capacity(one) < top])
    ):
        most = f"{label(small[0])} delivers {float(full_capacity(small[0])):.15g}"
        instead = (
            f"; {_SPARES}" if isinstance(block.scheme, Standby) else ", but those of `scheme: capacity` do"
        )
        fix = f"members of {block.scheme.scheme} do not add up{instead}"
        yield "", f"{most}, under the top demand of {float(top):.15g}; {fix}"


def warn_of_copied_demand(copied: Sequence[Block], path: KeyPath, diagnostics: Diagnostics) -> None:
    inside = (part for block in copied for part in descendants(block))
    if any(isinstance(part, Demand) and not part.load.is_constant for part in inside):
        fix = "if they all meet one load, move `demand` out to this block"
        diagnostics.warn(path, f"each copy draws its own level of demand, independently of the others; {fix}")


def _objections_to_sum(block: Redundancy, around: Surroundings) -> Iterator[Remark]:
    if around.top_level is None:
        yield "scheme", "capacities add up only against a load; put a `demand` on this block, or around it"
        return
    for member in candidates(block):
        if may_be_unlimited(member) and not own_demand(member):
            fix = "add it, or name its column in a table, like `columns: {capacity: Rating}`"
            yield "scheme", f"each member needs a `capacity`, and {label(member)} has none; {fix}"
    try:
        deliverable(block, around.top_level)
    except ModelError as error:
        yield "scheme", str(error)


def _degrades(block: Block) -> bool:
    """Whether it may deliver less than its full capacity while it still works."""
    if not has_capacity(block) or isinstance(block, Leaf):
        return False
    if isinstance(block, Redundancy) and block.scheme.delivers == "sum":
        return True
    if isinstance(block, Redundancy) and block.scheme.delivers == "alone" and not has_equal_members(block):
        parts = [*candidates(block), *filter(has_capacity, copies(block))]
        if len(set(map(full_capacity, parts))) > 1:
            return True
    return any(map(_degrades, dict.fromkeys(block.parts)))
