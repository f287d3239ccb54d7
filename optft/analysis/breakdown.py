"""A design as a tree of parts, each with its cost and its share of the system's failure probability."""

from functools import cached_property

from optft.analysis.parts.coupling import is_coupled
from optft.analysis.parts.members import Entry, Path, Role, entries_of
from optft.analysis.parts.shares import Shares, entry_shares, mean_failure, shares_within
from optft.analysis.parts.surroundings import Surroundings
from optft.frozen import frozen
from optft.models.errors import ModelError
from optft.problem.blocks.capacity import full_capacity, has_capacity
from optft.problem.blocks.counting import cost_of
from optft.problem.blocks.tree import Block, Redundancy, SharedUnit, Sharing
from optft.problem.blocks.wrappers import core
from optft.problem.schemes.software import RelatedFaults
from optft.space.evaluation.conditions import MAX_UNITS
from optft.space.space import Space

_LEAST_SHOWN = 0.0005


@frozen
class Part:
    """A block of a design, with its cost, its failure probability and its share of the system's.

    `cost` and `share` are of all `count` copies, without the shared units that are defined outside it.
    `failure` is of one copy, with the shared units that it names, and against the demand if it must meet that
    alone. It is None for a block amid so many shared units that it would take an evaluation of its own.
    `gain` is how many times less the block fails than one of its equal members.

    `entries` are its members, its adjudicators and the shared units that it defines. `stands_on` names the
    shared units that `spread` puts it on or that are in series within it. Under a demand, `installed` is what
    one copy delivers when whole, and `load` is the top level, if the part must meet that alone.
    """

    name: str | None
    design: Block
    count: int
    cost: float
    failure: float | None
    share: float | None
    gain: float | None
    entries: tuple["Part", ...]
    role: Role = "member"
    stands_on: tuple[str, ...] = ()
    installed: float | None = None
    load: float | None = None

    @property
    def is_mention(self) -> bool:
        """Whether it only names a shared unit, which is a part of the block that defines it."""
        return self.role != "unit" and isinstance(self.design, SharedUnit)

    @property
    def own_faults(self) -> tuple[list[str], float] | None:
        """What perfect parts would leave of a software block's share, with its causes, if enough to show."""
        scheme = getattr(core(self.design), "scheme", None)
        shares = [part.share for part in self.parts]
        if not isinstance(scheme, RelatedFaults) or self.share is None or None in shares:
            return None
        left = self.share - sum(filter(None, shares))
        kinds = ["related faults"] * bool(scheme.related_pair or scheme.related_all)
        kinds += ["the adjudicator's errors"] * any(getattr(scheme, key) for key in scheme.adjudicator_keys)
        return (kinds, left) if kinds and left >= _LEAST_SHOWN else None

    @cached_property
    def parts(self) -> tuple["Part", ...]:
        """The entries without the mentions, so that a shared unit is listed once."""
        return tuple(part for part in self.entries if not part.is_mention)


def break_down(space: Space, design: Block) -> Part:
    """The design as a tree of parts."""
    return _part(space, Entry(None, design, 1), Surroundings(), 1, (), shares_within(space, design))


def members_of(design: Block) -> list[tuple[str | None, Block, int]]:
    """The name, design and count of each member. Equal ones are one entry, unless their places differ."""
    return [(entry.name, entry.design, entry.count) for entry in entries_of(design) if entry.role == "member"]


def shares_of(space: Space, design: Block) -> list[float] | None:
    """The share of each of `members_of` in the failure probability of the block taken alone, or None."""
    if not stands_alone(design):
        return None
    if not is_coupled(design):
        each = entry_shares(space, design)  # a redundancy block's ends with its adjudicators'
        return each[: len(members_of(design))] if each and isinstance(core(design), Redundancy) else each
    shares = shares_within(space, design)
    return [shares.get((i,), 0.0) for i in range(len(members_of(design)))] if len(shares) > 1 else None


def failure_of(space: Space, design: Block) -> float:
    """The failure probability of the block taken alone. Raises ModelError if it has none."""
    if not stands_alone(design):
        raise ModelError("it depends on shared units or on a demand that stand outside it")
    return mean_failure(space, space.evaluator.hazard(design))


def stands_alone(design: Block) -> bool:
    """Whether the block needs neither shared units nor a demand from outside it."""
    return not design.mentions and not _adds_capacities(design)


def _adds_capacities(design: Block) -> bool:
    if isinstance(design, Redundancy) and design.scheme.delivers == "sum":
        return True
    return has_capacity(design) and any(map(_adds_capacities, set(getattr(design, "parts", ()))))


def _part(space: Space, entry: Entry, around: Surroundings, repeats: int, path: Path, shares: Shares) -> Part:
    """One part and all within it. `repeats` is the number of its copies in the system."""
    design, block, inside = entry.design, core(entry.design), around.inside(entry.design)
    entries = entries_of(design)
    parts = tuple(
        _part(space, each, around.of_entry(design, each), repeats * each.count, (*path, index), shares)
        for index, each in enumerate(entries)
    )
    failure, gain = None if entry.is_mention else _failure(space, design, around), None
    if isinstance(block, Redundancy) and parts[0].count == len(block.parts) > 1 and failure:
        gain = parts[0].failure and parts[0].failure / failure
    units = [entry.unit] if entry.role == "member" and entry.unit else []
    if not isinstance(block, Redundancy):
        units += [each.design for each in entries if each.is_mention]  # type: ignore[misc]
    load = inside.load if has_capacity(block) else None
    return Part(
        name=entry.name,
        design=design,
        count=entry.count,
        cost=float(cost_of(design) * repeats),
        failure=failure,
        share=shares.get(path),
        gain=gain,
        entries=parts,
        role=entry.role,
        stands_on=tuple(dict.fromkeys(unit.name for unit in units)),
        installed=float(full_capacity(block)) if load else None,
        load=float(load.top) if load and not inside.is_summed else None,
    )


def _failure(space: Space, design: Block, around: Surroundings) -> float | None:
    if len(design.mentions) > MAX_UNITS:
        return None
    closed = around.closed(design)
    if design.mentions and isinstance(closed, Sharing) and len(closed.units) > MAX_UNITS:
        return None
    return mean_failure(space, space.evaluator.hazard(closed))
