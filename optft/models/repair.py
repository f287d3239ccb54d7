"""Single parts that come back after a failure."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Self, TypeGuard

from optft.frozen import frozen
from optft.models.behaviour import Behaviour, Markovian, Startable
from optft.models.chance import Array, Chance
from optft.models.markov import Chain, LongRun, frequency


@frozen
class ConstantRepair(Markovian, Startable):
    """A part with constant failure and repair rates.

    It recovers by itself from the share `coverage` of its failures, and is mended by hand otherwise.
    """

    failure_rate: float
    repair_rate: float
    coverage: Fraction = Fraction(1)
    manual_rate: float = 0.0

    def build_chain(self) -> Chain:
        transitions = [
            ("up", "recovering", float(self.coverage) * self.failure_rate),
            ("up", "manual", float(1 - self.coverage) * self.failure_rate),
            ("recovering", "up", self.repair_rate),
            ("manual", "up", self.manual_rate),
        ]
        return Chain.listed("up", transitions, down=["recovering", "manual"])

    def unreliability(self, times: Array) -> Chance:
        return Chance.from_hazard(self.failure_rate * times)

    @property
    def settled(self) -> LongRun:
        """In closed form: each stay up is followed by one outage."""
        mean_outage = float(self.coverage) / self.repair_rate
        mean_outage += float(1 - self.coverage) / self.manual_rate if self.coverage < 1 else 0.0
        odds = self.failure_rate * mean_outage
        return LongRun(Chance.of(odds / (1 + odds), 1 / (1 + odds)), self.failure_rate / (1 + odds))

    def maintained(self, multiplier: float) -> Self:
        return replace(
            self, repair_rate=multiplier * self.repair_rate, manual_rate=multiplier * self.manual_rate
        )


@frozen
class FaultRemoval(Markovian):
    """Software whose repairs remove its faults one by one (Xie, Xiong and Ng, 2014)."""

    failure_rate: float
    repair_rate: float
    faults: int
    failure_decay: float
    repair_decay: float
    fix_probability: Fraction

    def build_chain(self) -> Chain:
        def moves(state: tuple[int, bool]) -> Iterator[tuple[tuple[int, bool], float]]:
            removed, down = state
            if down:
                rate = self.repair_rate * self.repair_decay**removed
                yield (removed + 1, False), rate * float(self.fix_probability)
                yield (removed, False), rate * float(1 - self.fix_probability)
            elif removed < self.faults:
                yield (removed, True), self.failure_rate * self.failure_decay**removed

        return Chain.explore((0, False), moves, lambda state: state[1])

    def maintained(self, multiplier: float) -> Self:
        return replace(self, repair_rate=multiplier * self.repair_rate)


class RecoveryLevel(NamedTuple):
    """One level of recovery: its rate, its chance of success, and whether the part is down meanwhile."""

    rate: float
    success: Fraction
    outage: bool


@frozen
class Escalation(Markovian):
    """A part whose failures pass through ever heavier levels of recovery; the last always succeeds."""

    failure_rate: float
    levels: tuple[RecoveryLevel, ...]

    def build_chain(self) -> Chain:
        transitions = [(0, 1, self.failure_rate)]
        for number, level in enumerate(self.levels, start=1):
            success = level.success if number < len(self.levels) else 1
            transitions.append((number, 0, level.rate * float(success)))
            transitions.append((number, number + 1, level.rate * float(1 - success)))
        down = [number for number, level in enumerate(self.levels, start=1) if level.outage]
        return Chain.listed(0, transitions, down)

    def repair_frequency(self) -> float:
        # A recovery counts even if it ends before any outage.
        return frequency(self.chain, self.chain.targets == 0)


def is_plainly_repaired(behaviour: Behaviour | None) -> TypeGuard[ConstantRepair]:
    """Whether the part has just a constant rate of failure and one of repair."""
    return isinstance(behaviour, ConstantRepair) and behaviour.coverage == 1
