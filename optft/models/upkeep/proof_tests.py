"""A part whose failures stay hidden until a periodic proof test finds them."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Behaviour
from optft.models.chance import Array, Chance, Indices
from optft.models.errors import ModelError
from optft.models.markov import Chain
from optft.models.markov.graph import Graph
from optft.models.markov.squaring import at_times

_STATES = _UP, _REPAIR, _HIDDEN, _MISSED = range(4)
# A time this close above a test, relatively, is that test's time, rounded. One twice as far is after it.
AT_A_TEST = 2.0**-49


@frozen
class ProofTested(Behaviour):
    """A multi-phase Markov chain. Between tests, a part that is up fails in one of three ways.

    Diagnostics send it to repair at once; or its failure is hidden, and goes to repair at the next multiple
    of `interval`; or tests miss it for good. Without a `repair_rate`, repair takes no time. At the very time
    of a test, its curves have the value just before it.
    """

    failure_rate: float
    interval: Fraction
    repair_rate: float | None = None
    diagnostic_coverage: Fraction = Fraction(0)
    test_coverage: Fraction = Fraction(1)

    def unreliability(self, times: Array) -> Chance:
        return Chance.from_hazard(self.failure_rate * times)

    def unavailability(self, times: Array) -> Chance:
        tests, since = self._phases(times)
        starts = np.tile(np.eye(len(_STATES))[_UP], (len(tests), 1))
        power = self._across_a_test
        for digit in range(int(tests.max(initial=0)).bit_length()):
            chosen = (tests >> digit) & 1 == 1
            starts[chosen] = starts[chosen] @ power
            power = power @ power
            power /= power.sum(axis=1, keepdims=True)
        return self._after(starts, since, times.shape)

    def long_run(self, times: Array) -> Chance:
        since = self._phases(times)[1]
        return self._after(np.tile(self._settled, (len(since), 1)), since, times.shape)

    def steady_state(self) -> Chance:
        raise ModelError("its chance of being down rises and falls with its tests, and never settles")

    @property
    def is_repaired(self) -> bool:
        return True

    def repair_frequency(self) -> float:
        if hiding := self._rates[_HIDDEN]:
            # Failures of both kinds come in proportion to the time up, and a test finds each hidden one.
            found = float(self._settled @ self._transitions(np.array([float(self.interval)]))[0, :, _HIDDEN])
            return self.failure_rate / hiding * found / float(self.interval)
        return self.failure_rate * float(self._settled[_UP])

    @property
    def pace(self) -> float:
        return self.failure_rate + (self.repair_rate or 0)

    def maintained(self, multiplier: float) -> Self | None:
        return replace(self, repair_rate=multiplier * self.repair_rate) if self.repair_rate else None

    @cached_property
    def _rates(self) -> dict[int, float]:
        """The rate from up to each other state."""
        undetected = 1 - self.diagnostic_coverage
        return {
            _REPAIR: self.failure_rate * float(self.diagnostic_coverage) if self.repair_rate else 0.0,
            _HIDDEN: self.failure_rate * float(undetected * self.test_coverage),
            _MISSED: self.failure_rate * float(undetected * (1 - self.test_coverage)),
        }

    def _phases(self, times: Array) -> tuple[Indices, Array]:
        """The number of tests before each time, and the time since the last of them."""
        flat, interval = times.ravel(), float(self.interval)
        tests = np.maximum(np.ceil(flat / interval * (1 - AT_A_TEST)) - 1, 0)
        return tests.astype(np.intp), np.clip(flat - tests * interval, 0, interval)

    def _transitions(self, lengths: Array) -> Array:
        """For each length of time with no test, the chance of going from each state to each."""
        moves = [(_UP, state, rate) for state, rate in self._rates.items()]
        moves.append((_REPAIR, _UP, self.repair_rate or 0.0))
        matrices = np.tile(np.eye(len(_STATES)), (len(lengths), 1, 1))
        for start in (_UP, _REPAIR):
            if len(chain := Chain.listed(start, moves, down=())) > 1:
                matrices[:, start, np.array(chain.states)] = at_times(Graph.of(chain), lengths)
        return matrices

    @cached_property
    def _across_a_test(self) -> Array:
        """The transition matrix from just after one test to just after the next."""
        test = np.eye(len(_STATES))
        test[_HIDDEN] = test[_REPAIR if self.repair_rate else _UP]
        return np.asarray(self._transitions(np.array([float(self.interval)]))[0] @ test)

    @cached_property
    def _settled(self) -> Array:
        """The long-run distribution just after a test, when the part is either up or in repair."""
        if self._rates[_MISSED]:
            raise ModelError("its tests miss some failures, so in the long run it is always down")
        out, back = self._across_a_test[_UP, _REPAIR], self._across_a_test[_REPAIR, _UP]
        shares = np.array([back if out else 1.0, out, 0, 0])
        return np.asarray(shares / shares.sum())

    def _after(self, starts: Array, lengths: Array, shape: tuple[int, ...]) -> Chance:
        """The chances of being down and up, so long after a test that left these distributions."""
        distinct, places = np.unique(np.append(lengths, 0.0), return_inverse=True)
        states = np.einsum("ts,tse->te", starts, self._transitions(distinct)[places[:-1]])
        return Chance(states[:, _REPAIR:].sum(axis=1).reshape(shape), states[:, _UP].reshape(shape))
