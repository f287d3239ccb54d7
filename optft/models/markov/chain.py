"""A continuous-time Markov chain whose states are up or down."""

from collections.abc import Callable, Hashable, Iterable
from typing import Self, TypeVar

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask
from optft.models.errors import ModelError

State = TypeVar("State", bound=Hashable)

MAX_STATES = 200_000


@frozen(eq=False)
class Chain:
    """States and the rates of the transitions between them. Repeated transitions add up.

    It starts in state 0, from which every state can be reached.
    """

    states: tuple[Hashable, ...]
    sources: Indices
    targets: Indices
    rates: Array
    down: Mask

    @classmethod
    def explore(
        cls,
        start: State,
        moves: Callable[[State], Iterable[tuple[State, float]]],
        is_down: Callable[[State], bool],
    ) -> Self:
        """The chain of the states reached from `start`. `moves` gives a state's (next state, rate) pairs."""
        states, numbers = [start], {start: 0}
        sources, targets, rates = [], [], []
        for source, state in enumerate(states):
            for target, rate in moves(state):
                if rate == 0 or target == state:
                    continue
                if target not in numbers:
                    numbers[target] = len(states)
                    states.append(target)
                sources.append(source)
                targets.append(numbers[target])
                rates.append(rate)
            if len(states) > MAX_STATES:
                raise ModelError(f"its Markov chain has more states than the limit of {MAX_STATES:,}")
        return cls(
            tuple(states),
            np.array(sources, dtype=np.intp),
            np.array(targets, dtype=np.intp),
            np.array(rates, dtype=float),
            np.array([is_down(state) for state in states], dtype=bool),
        )

    @classmethod
    def listed(
        cls, start: State, transitions: Iterable[tuple[State, State, float]], down: Iterable[State]
    ) -> Self:
        """Build a chain from (from, to, rate) rows."""
        moves: dict[State, list[tuple[State, float]]] = {}
        for source, target, rate in transitions:
            moves.setdefault(source, []).append((target, rate))
        return cls.explore(start, lambda state: moves.get(state, ()), set(down).__contains__)

    @property
    def recoveries(self) -> Mask:
        """The transitions from a down state to an up one."""
        return self.down[self.sources] & ~self.down[self.targets]

    def __len__(self) -> int:
        return len(self.states)
