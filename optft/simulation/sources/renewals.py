"""Parts that go round in cycles of a life and a time down: wear with repair, replacement and proof tests."""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask
from optft.models.lifetimes import Erlang, Lognormal, NewLife, Weibull
from optft.models.upkeep.proof_tests import ProofTested
from optft.simulation.draws import Random
from optft.simulation.intensities import inverse_intensity
from optft.simulation.sources.base import Batch, OutageSource, SparseSource
from optft.simulation.sources.markov import MAX_STEPS, too_busy
from optft.simulation.sources.outages import Outages
from optft.simulation.sources.parts import Lifetime

_PILOTS = 4096


class _Cycles:
    """What happens to a part once it is as good as new, up to the end of the `span`."""

    span: float

    @abstractmethod
    def _next_outage(self, rng: Random, now: Array) -> tuple[Array, Array]:
        """When parts that are new `now` next go down, and when they are back."""

    def _followed(self, rng: Random, run: Indices, start: Array, end: Array) -> Outages:
        """These first outages, which may be empty, and all that follow them."""
        found = []
        while len(run):
            found.append(Outages.of(run, np.maximum(start, 0), end))
            found[-1] = found[-1].take((end > found[-1].start) & (start <= self.span))
            if len(found) > 10 * MAX_STEPS:
                raise too_busy(is_slow_to_settle=False)
            going = end <= self.span
            run, (start, end) = run[going], self._next_outage(rng, end[going])
        return Outages.joined(found)

    def _changes(self, length: float) -> float:
        """Roughly the changes of state in so long, by Wald's identity for cycles cut off at that length."""
        cycles = np.minimum(self._next_outage(np.random.default_rng(0), np.zeros(_PILOTS))[1], length)
        if (changes := 2 * length / float(cycles.mean())) > MAX_STEPS:
            raise too_busy(is_slow_to_settle=False)
        return changes


@frozen
class Wearing(_Cycles):
    """A part that is repaired when it fails, and replaced if it lives to `replace_at`.

    Either takes an exponential time, and makes it new.
    """

    life: NewLife
    repair_time: float
    span: float
    replace_at: float = math.inf
    replace_time: float = 0.0

    def _next_outage(self, rng: Random, now: Array) -> tuple[Array, Array]:
        lives = self._lives(rng, len(now))
        start = now + np.minimum(lives, self.replace_at)
        return start, start + self._times_down(rng, lives < self.replace_at)

    def _times_down(self, rng: Random, is_repair: Mask) -> Array:
        return np.where(is_repair, self.repair_time, self.replace_time) * rng.standard_exponential(
            len(is_repair)
        )

    def _lives(self, rng: Random, size: int) -> Array:
        if isinstance(self.life, Erlang):
            return rng.standard_gamma(self.life.shape, size) / self.life.rate
        return inverse_intensity(self.life, rng.standard_exponential(size))


@frozen(kw_only=True)
class WearingFromStart(Wearing, SparseSource):
    """Such a part that works at time 0, with the `first` life before it."""

    first: Lifetime

    @property
    def chance(self) -> float:
        return self.first.chance

    def draw_eventful(self, batch: Batch) -> Outages:
        run, start, _, _ = self.first.draw_eventful(batch)
        return self._followed(
            batch.rng, run, start, start + batch.rng.exponential(self.repair_time, len(run))
        )

    @cached_property
    def events(self) -> float:
        return self.chance * self._changes(self.span)


class WearingForLong(Wearing, OutageSource):
    """Such a part long after its start: a stationary renewal process.

    No warm-up would do, since regular cycles keep their rhythm for very long. But a random moment falls in a
    phase in proportion to its length, and evenly within it. That is drawn exactly, by rejection sampling.
    """

    def draw(self, batch: Batch) -> Outages:
        rng, waiting, (start, end) = batch.rng, np.arange(batch.runs), np.zeros((2, batch.runs))
        age, mean = self.replace_at, _mean(self.life)
        fails = Lifetime(self.life, age).chance
        # The phases are up, in repair and in replacement. The first is offered too often, and then thinned.
        shares = np.array([min(age, mean), fails * self.repair_time, (1 - fails) * self.replace_time])
        while size := len(waiting):
            phase = rng.choice(3, size, p=shares / shares.sum())
            lives = self._lives(rng, size) if age < mean else _picked_by_length(self.life, rng, size)
            is_up, up = phase == 0, np.minimum(lives, age)
            is_repair = np.where(is_up, lives < age, phase == 1)
            start[waiting] = np.where(is_up, up * rng.random(size), 0.0)
            end[waiting] = start[waiting] + self._times_down(rng, is_repair)
            waiting = waiting[is_up & (rng.random(size) * (age if age < mean else lives) > up)]
        return self._followed(rng, np.arange(batch.runs), start, end)

    @cached_property
    def events(self) -> float:
        return self._changes(self.span)


def _mean(life: NewLife) -> float:
    match life:
        case Erlang(shape, rate):
            return shape / rate if rate else math.inf
        case Weibull(shape, scale):
            return scale * math.gamma(1 + 1 / shape)
    assert isinstance(life, Lognormal)
    return life.median * math.exp(life.sigma**2 / 2)


def _picked_by_length(life: NewLife, rng: Random, size: int) -> Array:
    """Lives from the length-biased distribution, whose density is in proportion to t·f(t)."""
    match life:
        case Erlang(shape, rate):
            return rng.standard_gamma(shape + 1, size) / rate
        case Weibull(shape, scale):
            return np.asarray(scale * rng.standard_gamma(1 + 1 / shape, size) ** (1 / shape))
    assert isinstance(life, Lognormal)
    return life.median * rng.lognormal(life.sigma**2, life.sigma, size)


@frozen
class Tested(_Cycles, SparseSource):
    """A part whose failures are seen at once, or at the next proof test, or never.

    It is up at a test `warm_up` before time 0.
    """

    part: ProofTested
    span: float
    warm_up: float = 0.0

    @property
    def chance(self) -> float:
        return self._first.chance

    def draw_eventful(self, batch: Batch) -> Outages:
        run, start, _, _ = self._first.draw_eventful(batch)
        return self._followed(
            batch.rng, run, start - self.warm_up, self._back(batch.rng, start - self.warm_up)
        )

    @cached_property
    def events(self) -> float:
        return self.chance and self.chance * self._changes(self.span + self.warm_up)

    @cached_property
    def _first(self) -> Lifetime:
        return Lifetime(Erlang(1, self.part.failure_rate), self.span + self.warm_up)

    def _next_outage(self, rng: Random, now: Array) -> tuple[Array, Array]:
        start = now + rng.standard_exponential(len(now)) / self.part.failure_rate
        return start, self._back(rng, start)

    def _back(self, rng: Random, failed: Array) -> Array:
        part, interval, size = self.part, float(self.part.interval), len(failed)
        tested = np.where(
            rng.random(size) < float(part.test_coverage), np.ceil(failed / interval) * interval, np.inf
        )
        found = np.where(rng.random(size) < float(part.diagnostic_coverage), failed, tested)
        return found + rng.standard_exponential(size) / part.repair_rate if part.repair_rate else found
