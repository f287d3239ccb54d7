"""A block with shared units as one decision diagram, over the parts of it that fail independently."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.diagrams.bdd import FAILS, WORKS, Diagram, Level
from optft.models.diagrams.gates import FaultTree, Gate
from optft.models.diagrams.modular import ModularDiagram, compiled
from optft.models.errors import ModelError
from optft.problem.blocks.capacity import summed_by_unit
from optft.problem.blocks.counting import count_designs
from optft.problem.blocks.sharing import TooEntangledError, localised
from optft.problem.blocks.tree import Block, Compound, Redundancy, SharedUnit, Sharing, descendants
from optft.problem.blocks.wrappers import Demand
from optft.problem.schemes.hardware import Parallel
from optft.problem.schemes.network import Network
from optft.space.evaluation.conditions import MAX_UNITS, Conditions

# A block's hazards or cut sizes under some conditions.
Rows = Callable[[Block, Conditions], Array]


class Part(NamedTuple):
    """A block that the diagram takes whole. It has one event for each state of the `units` that it needs.

    `defines` is the shared unit whose whole definition it is, if any.
    """

    block: Block
    units: tuple[SharedUnit, ...]
    defines: SharedUnit | None


@frozen(eq=False)
class Structure:
    """The gates of a block, compiled, with the parts that they join. The events are the parts', in order."""

    block: Block
    parts: tuple[Part, ...]
    diagram: ModularDiagram

    @property
    def is_coherent(self) -> bool:
        """Whether each part is one event. Only then do importance and cut sets have a meaning here."""
        return not any(part.units for part in self.parts)

    def events(self, rows_of: Rows, conditions: Conditions) -> Array:
        """A row for each event, over the levels of the conditions and whatever `rows_of` adds."""
        rows = [
            rows_of(block, Conditions(units, conditions.levels) if units else conditions).reshape(
                1 << len(units), -1
            )
            for block, units, _ in self.parts
        ]
        return np.concatenate(rows)

    def with_parts(self, designs: Sequence[Block]) -> Block:
        """The block with these in the places of its parts."""
        return _rebuilt(self.block, iter(designs))


def is_large(block: Block) -> bool:
    """Whether the block is a scope that needs no outer unit, and holds too many to condition on all."""
    if not isinstance(block, Sharing) or block.mentions:
        return False
    return sum(len(inner.units) for inner in descendants(block) if isinstance(inner, Sharing)) > MAX_UNITS


@lru_cache(maxsize=32)
def units_at_once(scope: Sharing) -> float:
    """The most units whose states would have to be given together, to take the scope one unit at a time."""
    try:
        return max(len(inner.mentions) for inner in descendants(localised(scope)))
    except TooEntangledError:
        return np.inf


def is_past_conditioning(block: Block) -> bool:
    """Whether the block is a scope that only a diagram can evaluate."""
    return type(block) is Sharing and is_large(block) and units_at_once(block) > MAX_UNITS


@lru_cache(maxsize=32)
def structure_of(block: Block) -> Structure:
    """The structure of a block that needs no outer unit. Its parts may have choices. Raises ModelError."""
    tree, parts = FaultTree(), list[Part]()

    def node(block: Block, units: Mapping[SharedUnit, int], defines: SharedUnit | None = None) -> int:
        if isinstance(block, SharedUnit):
            return units[block]
        if _is_part(block):
            needed = tuple(sorted(block.mentions, key=lambda unit: (units[unit], unit.name)))
            if len(needed) > MAX_UNITS:
                raise TooEntangledError(
                    f"a block that is no series, parallel, k-of-n or network of one size "
                    f"needs {len(needed)} shared units, and the limit is {MAX_UNITS}"
                )
            parts.append(Part(block, needed, defines))
            cases = [tree.event() for _ in range(1 << len(needed))]
            return (
                tree.gate(_selector(len(needed)), [*map(units.__getitem__, needed), *cases])
                if needed
                else cases[0]
            )
        if isinstance(block, Sharing):
            units = dict(units)
            for unit, definition in block.definitions.items():
                units[unit] = node(definition, units, unit)
            return node(block.inner, units)
        assert isinstance(block, Compound | Redundancy)
        inputs = [node(part, units) for part in _members(block)]
        if isinstance(block, Compound):
            return tree.any_of(inputs)
        return tree.gate(rule_of(block), placed(tree, block, inputs, units))

    top = node(block, {})
    diagram = _compiled(tuple(tree.events), tuple(tree.gates.items()), top)
    if isinstance(diagram, str):
        raise ModelError(f"it cannot be evaluated: {diagram}")
    return Structure(block, tuple(parts), diagram)


def rule_of(block: Redundancy) -> int | Diagram:
    """The gate over a block's members: a network's diagram, or else how many must fail."""
    n = block.sizes[0]
    return block.scheme.diagram if isinstance(block.scheme, Network) else n - block.needs(n)[0] + 1


def placed(
    tree: FaultTree, block: Redundancy, members: list[int], units: Mapping[SharedUnit, int]
) -> list[int]:
    """The members, each failing too with the unit that it stands on."""
    if not block.spread:
        return members
    hosts = [units[unit] for unit in block.spread]
    return [tree.any_of([member, hosts[place % len(hosts)]]) for place, member in enumerate(members)]


def through_scope(
    scope: Sharing, conditions: Conditions, rows_of: Rows, combine: Callable[[ModularDiagram, Array], Array]
) -> Array:
    """A design's hazards or cut sizes: by its diagram if it has many units, and else one unit at a time."""
    if not is_large(scope):
        return rows_of(localised(scope), conditions)
    if isinstance(scope.inner, Demand):  # no shared unit has a capacity, so the demand can go outside
        within = scope.with_parts([scope.inner.inner, *scope.parts[1:]])
        return rows_of(scope.inner.with_parts([within]), conditions)
    try:
        structure = structure_of(scope)
    except ModelError:
        with suppress(TooEntangledError):
            return rows_of(localised(summed_by_unit(scope)), conditions)
        raise
    return combine(structure.diagram, structure.events(rows_of, conditions))


def hazard_by_diagram(diagram: ModularDiagram, hazards: Array) -> Array:
    return diagram.chance(Chance.from_hazard(hazards)).hazard()


def cuts_by_diagram(diagram: ModularDiagram, cuts: Array) -> Array:
    return np.array([diagram.least_cut(sizes) for sizes in cuts.T])


def _is_part(block: Block) -> bool:
    """Whether a block is no gate, or need not be opened: it neither needs a unit nor holds a large scope."""
    if isinstance(block, Redundancy):
        scheme = block.scheme
        is_fixed = len(block.sizes) == len(block.needs(block.sizes[0])) == 1 and (
            block.mix == "listed" or (block.mix != "distinct" and count_designs(block.parts[0]) == 1)
        )
        is_gate = is_fixed and isinstance(scheme, Parallel | Network) and not scheme.dependence
    else:
        is_gate = isinstance(block, Compound) and not isinstance(block, Demand) and block.times == 1
    return not (is_gate and (block.mentions or any(map(is_large, descendants(block)))))


def _members(block: Compound | Redundancy) -> tuple[Block, ...]:
    return (
        block.parts * block.sizes[0]
        if isinstance(block, Redundancy) and block.mix != "listed"
        else block.parts
    )


def _rebuilt(block: Block, designs: Iterator[Block]) -> Block:
    if isinstance(block, SharedUnit):
        return block
    if _is_part(block):
        return next(designs)
    if isinstance(block, Sharing):
        definitions = [_rebuilt(definition, designs) for definition in block.parts[1:]]
        return replace(block, parts=(_rebuilt(block.inner, designs), *definitions))
    assert isinstance(block, Compound | Redundancy)
    parts = [_rebuilt(part, designs) for part in _members(block)]
    return (
        block.with_parts(parts)
        if isinstance(block, Compound)
        else block.filled(parts, block.needs(len(parts))[0])
    )


@lru_cache(maxsize=16)
def _compiled(events: tuple[int, ...], gates: tuple[tuple[int, Gate], ...], top: int) -> ModularDiagram | str:
    """The diagram, or why there is none. It is kept by shape, which all designs of a tree have in common."""
    tree = FaultTree()
    tree.events, tree.gates = list(events), dict(gates)
    try:
        return compiled(tree, top)
    except ModelError as error:
        return str(error)


@cache
def _selector(units: int) -> Diagram:
    """The diagram, over so many units and then an event for each of their states, that picks that event."""
    levels = [
        Level(units + state, 2 + state, np.array([WORKS]), np.array([FAILS])) for state in range(1 << units)
    ]
    nodes = np.arange(2, levels[-1].stop)
    for unit in reversed(range(units)):
        levels.append(Level(unit, levels[-1].stop, *np.split(nodes, 2)))
        nodes = np.arange(levels[-1].start, levels[-1].stop)
    return Diagram(units + (1 << units), tuple(levels), levels[-1].start)
