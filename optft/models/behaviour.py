"""What every model of a part can be asked, and the two ways of answering: a lifetime or a chain."""

from abc import ABC, abstractmethod
from dataclasses import field
from fractions import Fraction
from functools import cached_property

import numpy as np

from optft.frozen import frozen
from optft.models import markov
from optft.models.chance import Array, Chance
from optft.models.errors import ModelError


class Behaviour(ABC):
    """How a part fails over time, given that it works at time 0."""

    @abstractmethod
    def unreliability(self, times: Array) -> Chance:
        """The chance of having been down at least once by each time."""

    def unavailability(self, times: Array) -> Chance:
        """The chance of being down at each time."""
        return self.unreliability(times)

    def steady_state(self) -> Chance:
        """The long-run chance of being down."""
        raise ModelError("it is never repaired, so it has no steady state")

    def long_run(self, times: Array) -> Chance:
        """The chance of being down at each time, long after the start. Only proof tests make it vary."""
        fails, works = self.steady_state()
        return Chance(np.full(times.shape, fails), np.full(times.shape, works))

    @property
    def is_repaired(self) -> bool:
        """Whether it may come back after a failure."""
        return False

    def repair_frequency(self) -> float:
        """The long-run number of repairs per unit of time, for a part that stands alone."""
        raise ModelError("it is never repaired")

    @property
    def pace(self) -> float:
        """Roughly the fastest rate at which its curves change."""
        return 0.0

    def maintained(self, multiplier: float) -> "Behaviour | None":
        """The part with a larger maintenance team, or None if a team has no repair rate to act on."""
        return None


@frozen
class Startable(Behaviour):
    """A part that can wait in standby. `fail_to_start` is the chance that it fails when it is called."""

    fail_to_start: Fraction = field(default=Fraction(0), kw_only=True)


def start_risk(behaviour: Behaviour | None) -> Fraction:
    """A part's `fail_to_start`, or 0 if it can have none."""
    return behaviour.fail_to_start if isinstance(behaviour, Startable) else Fraction(0)


@frozen
class Fixed(Behaviour):
    """A part with one failure probability at all times."""

    failure_probability: Fraction

    def unreliability(self, times: Array) -> Chance:
        fails, works = self.steady_state()
        return Chance(np.full(times.shape, fails), np.full(times.shape, works))

    def steady_state(self) -> Chance:
        return Chance.failing(self.failure_probability)


class Markovian(Behaviour):
    """A part that moves between up and down states at constant rates."""

    @abstractmethod
    def build_chain(self) -> markov.Chain: ...

    @cached_property
    def chain(self) -> markov.Chain:
        return self.build_chain()

    def unreliability(self, times: Array) -> Chance:
        return markov.survival(self.chain, times)

    def unavailability(self, times: Array) -> Chance:
        return markov.transient(self.chain, times)

    def steady_state(self) -> Chance:
        return self.settled.chance

    @property
    def is_repaired(self) -> bool:
        return True

    def repair_frequency(self) -> float:
        recoveries = self.settled.recoveries
        return markov.frequency(self.chain, self.chain.recoveries) if recoveries is None else recoveries

    @cached_property
    def settled(self) -> markov.LongRun:
        return markov.settled(self.chain)

    @property
    def pace(self) -> float:
        return float(self.chain.rates.max(initial=0.0))


@frozen
class GivenChain(Markovian):
    """A part whose Markov chain is already built."""

    given: markov.Chain

    def build_chain(self) -> markov.Chain:
        return self.given
