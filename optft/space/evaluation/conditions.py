"""The cases within which a block's parts are independent: each state of the shared units, at each level."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask
from optft.problem.blocks.capacity import Levels, has_capacity
from optft.problem.blocks.sharing import TooEntangledError
from optft.problem.blocks.tree import Block, SharedUnit
from optft.problem.blocks.value import Value

MAX_UNITS = 10


@frozen(eq=False)
class Conditions(Value):
    """What is taken as given. A row of hazards runs over the states, within each over the levels, then times.

    In state s, `units[j]` is down if bit j of s is set. Without `levels`, capacities have no effect.
    `state_cuts` is, where fault tolerance is asked, the fewest failed units that bring each state about.
    """

    units: tuple[SharedUnit, ...] = ()
    levels: Levels = ()
    state_cuts: tuple[float, ...] = ()

    @property
    def states(self) -> int:
        return 1 << len(self.units)

    @property
    def shape(self) -> tuple[int, int]:
        return self.states, len(self.levels) or 1

    @property
    def size(self) -> int:
        return self.states * (len(self.levels) or 1)

    def given(self, unit: SharedUnit, cuts: Array | None = None) -> Conditions:
        """With one more unit: all states with it up, then all with it down. `cuts` fail it, in each state."""
        if len(self.units) >= MAX_UNITS:
            raise TooEntangledError(
                f"one of its blocks depends on more than the limit of {MAX_UNITS} shared units at once"
            )
        before = np.array(self.state_cuts or (0.0,))
        state_cuts = () if cuts is None else tuple(np.append(before, before + cuts).tolist())
        return Conditions((*self.units, unit), self.levels, state_cuts)

    def at(self, levels: Levels) -> Conditions:
        return replace(self, levels=levels)

    def down(self, unit: SharedUnit) -> Mask:
        """For each state and level, whether the unit is down."""
        return np.repeat(np.arange(self.states) >> _bit(self.units, unit) & 1, self.shape[1]).astype(bool)

    def short(self, capacity: object) -> Mask:
        """For each state and level, whether so much is too little."""
        return np.tile([level > capacity for level in self.levels] or [False], self.states)  # type: ignore[operator]

    def narrowed(self, block: Block) -> Conditions:
        """Those of the conditions that can matter to the block; itself if all can."""
        levels = self.levels if self.levels and has_capacity(block) else ()
        if len(block.mentions) == len(self.units):
            return self if levels == self.levels else self.at(levels)
        return _narrowed(self, block.mentions, bool(levels))

    def widened(self, rows: Array, narrow: Conditions) -> Array:
        """Rows over the narrower conditions, spread over these."""
        if narrow is self:
            return rows
        cases = rows.reshape(*rows.shape[:-1], narrow.size, rows.shape[-1] // narrow.size)
        return cases[..., _cases_in(self, narrow), :].reshape(*rows.shape[:-1], self.size * cases.shape[-1])


PLAIN = Conditions()


def _bit(units: tuple[SharedUnit, ...], unit: SharedUnit) -> int:
    """The last place of the unit, since an inner scope hides an outer one."""
    return len(units) - 1 - units[::-1].index(unit)


@lru_cache(maxsize=1024)
def _narrowed(wide: Conditions, mentions: frozenset[SharedUnit], keeps_levels: bool) -> Conditions:
    units = tuple(sorted(mentions, key=lambda unit: _bit(wide.units, unit)))
    narrow = Conditions(units, wide.levels if keeps_levels else ())
    if not (wide.state_cuts and units):
        return narrow
    state_cuts = np.full(narrow.states, np.inf)
    np.minimum.at(state_cuts, _states_in(wide, narrow), wide.state_cuts)
    return replace(narrow, state_cuts=tuple(state_cuts.tolist()))


def _states_in(wide: Conditions, narrow: Conditions) -> Indices:
    states, found = np.arange(wide.states), np.zeros(wide.states, dtype=np.intp)
    for place, unit in enumerate(narrow.units):
        found |= (states >> _bit(wide.units, unit) & 1) << place
    return found


@lru_cache(maxsize=1024)
def _cases_in(wide: Conditions, narrow: Conditions) -> Indices:
    """For each case of the wider conditions, the case of the narrower ones that holds in it."""
    levels = np.arange(wide.shape[1]) * bool(narrow.levels)
    return (_states_in(wide, narrow)[:, None] * narrow.shape[1] + levels).ravel()
