"""A design as the choices that were made, apart from the figures of any one tree of blocks.

That is how a design is recognised when a problem is read with other inputs, and how it is rebuilt there.
The choices are plain lists, fit for JSON. In them a pin is a mapping, and a continuous one may be changed.
"""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, TypeAlias

from optft.frozen import frozen
from optft.problem.blocks.decided import Decided, own_pins
from optft.problem.blocks.labels import is_filling
from optft.problem.blocks.tree import Block, Copy, Leaf, Redundancy, SharedUnit, Sharing, offers
from optft.problem.blocks.wrappers import Repeat

Choices: TypeAlias = list[Any]

_SCOPE = [0, "shared"]


def pins_among(choices: Any) -> Iterator[dict[str, Any]]:
    """The continuous pins in the choices, each with the `key` of its decision and its `value`."""
    if isinstance(choices, dict) and isinstance(choices.get("value"), str):
        yield choices
    elif isinstance(choices, list | dict):
        for item in choices.values() if isinstance(choices, dict) else choices:
            yield from pins_among(item)


@frozen
class Chooser:
    """Turns designs into choices and back.

    A listed value and a time of upkeep are known by their places among those on offer, since an input may
    move them. A maintenance team is known by its size, or else `by_place` too, as when a decision gives it.
    """

    by_place: bool = False

    def choices(self, design: Block, system: Block) -> Choices:
        """The choices that make this design of the system."""
        choices = self._choices(design, offers(system))
        assert choices, "a design is always one of its problem's"
        return choices

    def design(self, choices: Choices, system: Block) -> Block:
        """The design that the choices make. Raises LookupError if this system does not offer them."""
        return self._design(choices, offers(system))

    def _kind(self, block: Block) -> list[Any]:
        pins = [
            {"key": pin.key, **({"value": pin.text} if pin.interval else {"place": pin.place})}
            for pin in own_pins(block)
        ]
        if isinstance(block, Decided) or (isinstance(block, Repeat) and block.is_implied):
            return [*pins, *self._kind(block.inner)]
        if isinstance(block, Copy):
            return [*pins, block.component.name, *(() if self.by_place else [str(block.maintenance)])]
        if isinstance(block, SharedUnit):
            return [block.name]
        if isinstance(block, Redundancy):
            return [
                block.scheme.scheme,
                *(self._kind(part) for part in block.adjudicators.values() if not part.mentions),
                *block.sizes * block.is_one_size,
            ]
        return _SCOPE if isinstance(block, Sharing) else [len(block.parts), type(block).__name__]

    def _alike(self, kind: list[Any], pool: Sequence[Block]) -> list[Block]:
        """Blocks of one kind differ in figures that a run may change, so they are told apart by position."""
        return [block for block in pool if self._kind(block) == kind]

    def _choices(self, design: Block, pool: Sequence[Block]) -> list[Any] | None:
        for position, scope in enumerate(self._alike(_SCOPE, pool)):
            if within := self._choices_within(design, scope):
                return [_SCOPE, position, *within]
        if _is_one_mention(design):
            if design not in pool:
                return None
            kind = self._kind(pool[place := pool.index(design)])
            return [kind, len(self._alike(kind, pool[:place]))]
        assert not isinstance(design, Leaf)
        for place, block in enumerate(pool if not isinstance(design, Sharing) else ()):
            if not is_filling(design, block):
                continue
            places = zip(design.parts, _pools(block, len(design.parts)), strict=True)
            members = [(self._choices(*place), len(list(run))) for place, run in groupby(places)]
            if all(choices for choices, _ in members):
                spelt_out = [choices for choices, times in members for _ in range(times)]
                if isinstance(block, Redundancy) and block.mix != "listed" and not block.ordered:
                    spelt_out.sort(key=json.dumps)
                runs = [[choices, len(list(run))] for choices, run in groupby(spelt_out)]
                position = len(self._alike(kind := self._kind(block), pool[:place]))
                return [kind, position, design.k if isinstance(design, Redundancy) else None, runs]
        return None

    def _choices_within(self, design: Block, scope: Block) -> list[Any] | None:
        """The choices of the scope's block, and of each unit by name. A design may lack some units."""
        assert isinstance(scope, Sharing)
        units: dict[str, Any] = {}
        if isinstance(design, Sharing) and set(design.units) <= set(scope.units):
            units = {
                u.name: self._choices(one, offers(scope.definitions[u]))
                for u, one in design.definitions.items()
            }
            design = design.inner
        inner = self._choices(design, offers(scope.inner))
        return [inner, units] if inner and all(units.values()) else None

    def _design(self, choices: list[Any], pool: Sequence[Block]) -> Block:
        kind, position, *filling = choices
        block: Block = self._alike(kind, pool)[position]
        if _is_one_mention(block):
            return block
        if isinstance(block, Sharing):
            inner, units = filling
            own = (
                self._design(units[u.name], offers(one)) if u.name in units else one
                for u, one in block.definitions.items()
            )
            return block.with_parts([self._design(inner, offers(block.inner)), *own])
        k, runs = filling
        spelt_out = [member for member, times in runs for _ in range(times)]
        pools = _pools(block, len(spelt_out))
        members = tuple(self._design(member, pools[place]) for place, member in enumerate(spelt_out))
        if not isinstance(block, Redundancy):
            return block.with_parts(members)  # type: ignore[union-attr]
        if len(members) not in block.sizes or k not in block.needs(len(members)):
            raise LookupError
        return block.filled(members, k)


def _is_one_mention(block: Block) -> bool:
    """Whether it is a shared unit or a component, of however many parts `in_series`."""
    inner = block.inner if isinstance(block, Decided) else block
    return isinstance(inner, Leaf) or (isinstance(inner, Repeat) and inner.is_implied)


def _pools(block: Block, size: int) -> list[Sequence[Block]]:
    """What may stand in each place."""
    assert not isinstance(block, Leaf)
    if isinstance(block, Redundancy) and block.mix != "listed":
        return [[option for part in block.parts for option in offers(part)]] * size
    return [offers(part) for part in block.parts]
