"""Where repair inside redundancy counts under `reliability`, and where it has to be left out."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from optft.models.behaviour import Behaviour, Fixed, Markovian
from optft.models.repair import is_plainly_repaired
from optft.problem.blocks.sharing import gains_from_no_failure
from optft.problem.blocks.tree import (
    Block,
    Copy,
    Leaf,
    Redundancy,
    Series,
    SharedUnit,
    Sharing,
    copies,
    descendants,
    holds,
    model_of,
)
from optft.problem.blocks.wrappers import Demand, Repeat, layers
from optft.problem.schemes.base import candidates, has_equal_members, has_slack, label
from optft.problem.schemes.hardware import Parallel
from optft.problem.schemes.standby import ActiveStandby, Standby
from optft.problem.settings import Measure


class _Needs(NamedTuple):
    """What a block's state depends on, through shared units too.

    That is the repaired copies; whether anything changes over time; and whether a unit of the outermost scope
    that is looked at does.
    """

    repaired: tuple[Copy, ...] = ()
    changes: bool = False
    has_changing_unit: bool = False


_Units: TypeAlias = Mapping[SharedUnit, _Needs]


@lru_cache(maxsize=4096)
def is_one_chain(block: Block) -> bool:
    """Whether, under `reliability`, some design of the block has to be evaluated as a whole, by one chain.

    So it is with a redundant block that holds a repaired part: its members' hazards do not say how soon they
    come back. And so it is with a scope in which such a block needs a unit that changes over time: then it
    matters when the unit is down, not just whether. Equal copies are left to their scheme's own chain.
    """
    if not isinstance(block, Redundancy | Sharing) or not holds(block, Markovian):
        return False
    if isinstance(block, Redundancy):
        return _is_gate(block) and has_slack(block) and not _holds_equal_copies(block)
    return any(
        _is_gate(inner) and needs.has_changing_unit and _has_chains(needs.repaired)
        for inner, needs in _redundant_blocks(block, {}, set(), is_outermost=True)
    )


def blocks_without_repair(system: Block, measure: Measure) -> dict[Block, str]:
    """The blocks that may keep a repaired member failed, whatever their size, each with the reason."""
    if measure != "reliability" or not any(copy.behaviour.is_repaired for copy in copies(system)):
        return {}
    found: dict[Block, str] = {}
    for block, needs in _redundant_blocks(system, {}, set()):
        if not needs.repaired or isinstance(block.scheme, Standby | ActiveStandby):
            continue
        if not _is_gate(block):
            found[block] = left_out(needs.repaired[0], f"{block.scheme.scheme} has no model of it")
        elif ageing := [copy for copy in needs.repaired if not _has_chains([copy])]:
            found[block] = left_out(ageing[0], "it ages, and so has no Markov chain")
    return found


def stage_by_stage(design: Block) -> Block | None:
    """A scope's series with the shared units copied into each stage, if that can only be less reliable.

    Parts that fail and come back independently are associated, so stages that stand on them survive together
    at least as often as they would independently (Esary and Proschan, 1970).
    """
    *around, inner = layers(design)
    definitions = [part for layer in around if isinstance(layer, Sharing) for part in layer.parts[1:]]
    parts = (part for definition in definitions for part in descendants(definition))
    is_plain = all(isinstance(part, Series | SharedUnit) or _has_two_states(model_of(part)) for part in parts)
    if not (isinstance(design, Sharing) and is_plain and gains_from_no_failure(design)):
        return None
    if not isinstance(inner, Series | Repeat):
        return None
    stages = list(inner.parts)
    for layer in reversed(around):
        if isinstance(layer, Sharing):
            stages = [layer.with_parts([stage, *layer.parts[1:]]) for stage in stages]
    apart = inner.with_parts(stages)
    for layer in reversed(around):
        apart = layer.with_parts([apart]) if isinstance(layer, Demand) else apart
    return apart


def repaired_copy(block: Block) -> Copy:
    return next(copy for copy in copies(block) if copy.behaviour.is_repaired)


def left_out(copy: Copy, why: str) -> str:
    """The reason that results give for a figure that is only a bound."""
    return f"the repair of {label(copy)} is left out of a redundant block, as {why}"


def _has_two_states(model: Behaviour | None) -> bool:
    return model is not None and (not model.is_repaired or is_plainly_repaired(model))


def _has_chains(some: Iterable[Copy]) -> bool:
    return any(isinstance(copy.behaviour, Markovian) for copy in some)


def _is_gate(block: Redundancy) -> bool:
    """Whether the block's state at each instant follows from its members' states then."""
    return block.scheme.delivers != "least"


def _holds_equal_copies(block: Redundancy) -> bool:
    is_plain = isinstance(block.scheme, Parallel) and not block.spread
    return is_plain and has_equal_members(block) and all(map(model_of, candidates(block)))


def _redundant_blocks(
    block: Block, units: _Units, seen: set[Block], is_outermost: bool = False
) -> Iterator[tuple[Redundancy, _Needs]]:
    """Each block within that may outlast a member, with what its members need."""
    if isinstance(block, Leaf) or block in seen:
        return
    seen.add(block)
    if isinstance(block, Sharing):
        units, seen = dict(units), set()
        for unit, definition in block.definitions.items():
            needs = _needs([definition], units)
            units[unit] = needs._replace(has_changing_unit=needs.changes) if is_outermost else needs
    if isinstance(block, Redundancy) and has_slack(block):
        yield block, _needs([*dict.fromkeys(block.parts), *block.spread], units)
    for part in dict.fromkeys(block.parts):
        yield from _redundant_blocks(part, units, seen)


def _needs(blocks: list[Block], units: _Units) -> _Needs:
    own = [copy for block in blocks for copy in copies(block)]
    mentions = sorted(
        {unit for block in blocks for unit in block.mentions}, key=lambda one: (one.depth, one.name)
    )
    shared = [units[unit] for unit in mentions if unit in units]
    repaired = [copy for copy in own if copy.behaviour.is_repaired]
    return _Needs(
        tuple(dict.fromkeys([*repaired, *(copy for needs in shared for copy in needs.repaired)])),
        not all(isinstance(copy.behaviour, Fixed) for copy in own) or any(needs.changes for needs in shared),
        any(needs.has_changing_unit for needs in shared),
    )
