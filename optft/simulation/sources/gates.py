"""Blocks that deliver the most that enough of their members each deliver alone."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from scipy.special import bdtrc

from optft.frozen import frozen
from optft.models.chance import Array
from optft.problem.schemes.network import Network
from optft.simulation.sources.base import Batch, OutageSource, SparseSource
from optft.simulation.sources.outages import NONE, Outages, SweepLine, overlap, total
from optft.simulation.sources.parts import DeadOnArrival

# Each kind of member, with the number of its copies.
Members: TypeAlias = tuple[tuple[OutageSource, int], ...]
_Bits: TypeAlias = np.typing.NDArray[np.uint8]
_MOST_SIEVED = 100_000


@frozen
class Gate(OutageSource):
    """A block whose outages follow from those of its members."""

    members: Members

    def draw(self, batch: Batch) -> Outages:
        each = []
        for member, count in self.members:
            outages = member.draw(batch.copies(count) if count > 1 else batch)
            each.append(outages._replace(run=outages.run // count) if count > 1 else outages)
        return self.combined(each) if any(len(outages.run) for outages in each) else NONE

    @abstractmethod
    def combined(self, each: Sequence[Outages]) -> Outages:
        """The block's outages, from those of each kind of member."""

    @cached_property
    def events(self) -> float:
        return sum([member.events * count for member, count in self.members])


class _LogicGate(Gate):
    """A gate that meets a level if enough members do. What it delivers is found one level at a time."""

    @abstractmethod
    def _down(self, each: Sequence[Outages], too_small: Sequence[bool]) -> Outages:
        """The outages of the block if the members that are `too_small` are always down."""

    @abstractmethod
    def _needs_any_of(self, too_small: Sequence[bool]) -> bool: ...

    @cached_property
    def full(self) -> int:
        levels = sorted(set(self._fulls), reverse=True)
        return next(x for x in levels if not self._needs_any_of([full < x for full in self._fulls]))

    def combined(self, each: Sequence[Outages]) -> Outages:
        if max(self._fulls) == 1:
            return self._down(each, [False] * len(each))
        kind = np.result_type(*(outages.lost for outages in each))
        left = [full - outages.lost.astype(kind) for full, outages in zip(self._fulls, each, strict=True)]
        amounts = {*self._fulls, *np.unique(np.concatenate(left)).tolist()}
        levels, layers = [0, *sorted(x for x in amounts if 0 < x <= self.full)], []
        for below, level in pairwise(levels):
            too_small = [full < level for full in self._fulls]
            short = [
                NONE if is_small else outages.take(amount < level)
                for outages, amount, is_small in zip(each, left, too_small, strict=True)
            ]
            down = self._down(short, too_small)
            layers.append(down._replace(lost=np.full(len(down.run), level - below, dtype=kind)))
        return total(layers) if len(layers) > 1 else layers[0]

    @cached_property
    def _fulls(self) -> list[int]:
        return [member.full for member, _ in self.members]


@frozen
class VotingGate(_LogicGate):
    """A fault tree's voting gate: down while at least `fatal` members are."""

    fatal: int

    def _down(self, each: Sequence[Outages], too_small: Sequence[bool]) -> Outages:
        return overlap(each, self.fatal - self._count(too_small))

    def _needs_any_of(self, too_small: Sequence[bool]) -> bool:
        return self._count(too_small) >= self.fatal

    def _count(self, kinds: Sequence[bool]) -> int:
        return sum(count for (_, count), counts in zip(self.members, kinds, strict=True) if counts)


def in_series(*sources: OutageSource) -> OutageSource:
    """The source of blocks that are just up or down, in series. With none, it is never down."""
    if not sources:
        return DeadOnArrival(0.0)
    return sources[0] if len(sources) == 1 else VotingGate(tuple((source, 1) for source in sources), 1)


@frozen
class SievedVote(SparseSource):
    """A voting gate of n equal members, drawn only where enough of them are eventful to bring it down."""

    member: SparseSource
    n: int
    fatal: int

    @property
    def chance(self) -> float:
        return float(self._at_least[0])

    def draw_eventful(self, batch: Batch) -> Outages:
        beyond = np.searchsorted(-self._at_least[1:], -batch.rng.random(batch.runs) * self.chance)
        run = np.repeat(np.arange(batch.runs), self.fatal + beyond)
        return overlap([self.member.draw_eventful(batch.apart(len(run))).within(run)], self.fatal)

    @property
    def events(self) -> float:
        eventful = self.fatal * self.chance + float(self._at_least[1:].sum())
        return eventful and eventful * self.member.events / self.member.chance

    @cached_property
    def _at_least(self) -> Array:
        """The chances that at least `fatal` members are eventful, and each greater number."""
        return np.asarray(bdtrc(np.arange(self.fatal - 1, self.n), self.n, self.member.chance))


def sieved(source: OutageSource) -> OutageSource:
    """The same source, with its voting gates of equal members sieved where that can be done."""
    if not isinstance(source, VotingGate) or source.full > 1:
        return source
    members = tuple((sieved(member), count) for member, count in source.members)
    member, n = members[0]
    if len(members) == 1 and isinstance(member, SparseSource) and n <= _MOST_SIEVED:
        return SievedVote(member, n, source.fatal)
    return VotingGate(members, source.fatal)


@frozen
class NetworkGate(_LogicGate):
    """A two-terminal network: down while no path of working members leads from `in` to `out`."""

    network: Network

    def _down(self, each: Sequence[Outages], too_small: Sequence[bool]) -> Outages:
        sweep = SweepLine(each)
        whose = sweep.whose
        # A member is up after an even number of its changes. Eight moments share a byte.
        up = [
            np.packbits(~(np.logical_xor.accumulate(whose == place) | is_small))
            for place, is_small in enumerate(too_small)
        ]
        return sweep.losing(np.unpackbits(self._works(up), count=len(whose)) == 0)

    def _needs_any_of(self, too_small: Sequence[bool]) -> bool:
        return not self._works([np.packbits([not is_small]) for is_small in too_small]).any()

    def _works(self, members: Sequence[_Bits]) -> _Bits:
        """Whether the network works, with a bit for each moment, by its paths or else by reachability."""
        up, never = dict(zip(self.network.members, members, strict=True)), np.zeros_like(members[0])
        if self.network.paths:
            paths = (np.bitwise_and.reduce([up[name] for name in path]) for path in self.network.paths)
            for path in paths:
                never |= path
            return never
        arcs, reached, grew = self.network.arcs, {"in": ~never}, True
        while grew:
            grew = False
            for source, target, member in arcs:
                through = reached.get(source, never) & (up[member] if member else ~never)
                if (through & ~reached.get(target, never)).any():
                    reached[target], grew = reached.get(target, never) | through, True
        return reached.get("out", never)

    @cached_property
    def events(self) -> float:
        return sum([member.events for member, _ in self.members]) * (1 + len(self.members) / 32)
