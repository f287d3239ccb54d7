"""Distributions of the time to a part's first failure."""

import math
from abc import abstractmethod
from functools import cache, cached_property

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Startable
from optft.models.chance import Array, Chance


@cache
def _gauss_rule() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(12)


class Life(Startable):
    """A lifetime that has a density. By itself, it is a part that is never repaired."""

    @abstractmethod
    def cumulative_hazard(self, times: Array) -> Array:
        """−log(reliability) at each time."""

    @abstractmethod
    def density(self, times: Array) -> Array:
        """The probability density at each time, which must be above 0."""

    def unreliability(self, times: Array) -> Chance:
        return Chance.from_hazard(self.cumulative_hazard(times))


class NewLife(Life):
    """The lifetime of a new part."""

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def share_of_mean(self, age: float) -> float:
        """The share of the mean that comes from lives shorter than `age`."""

    def mean_until(self, age: float) -> float:
        """The mean time up of a life that is cut short at `age`: the integral of its reliability."""
        return age * float(self.unreliability(np.array(age)).works) + self.mean * self.share_of_mean(age)

    def at_age(self, age: float) -> Life:
        """What is left of the life at `age`."""
        return Aged(self, age) if age else self


@frozen
class Erlang(NewLife):
    """A lifetime of `shape` phases, each ending at `rate`. One phase is a constant failure rate."""

    shape: int
    rate: float

    def unreliability(self, times: Array) -> Chance:
        if self.shape == 1:
            return Chance.from_hazard(self.rate * times)
        from scipy.special import gammainc, gammaincc

        return Chance(gammainc(self.shape, self.rate * times), gammaincc(self.shape, self.rate * times))

    def cumulative_hazard(self, times: Array) -> Array:
        return self.unreliability(times).hazard()

    def density(self, times: Array) -> Array:
        phases = self.rate * times
        logs = (self.shape - 1) * np.log(phases) - phases - math.lgamma(self.shape)
        return np.asarray(self.rate * np.exp(logs))

    @property
    def mean(self) -> float:
        return self.shape / self.rate

    def share_of_mean(self, age: float) -> float:
        from scipy.special import gammainc

        return float(gammainc(self.shape + 1, self.rate * age))

    @property
    def pace(self) -> float:
        return self.rate


@frozen
class Weibull(NewLife):
    """A lifetime whose cumulative hazard is (t / scale)^shape."""

    shape: float
    scale: float

    def cumulative_hazard(self, times: Array) -> Array:
        with np.errstate(over="ignore"):
            return (times / self.scale) ** self.shape

    def density(self, times: Array) -> Array:
        hazard = np.minimum(self.cumulative_hazard(times), 1e3)
        return np.asarray(self.shape * hazard * np.exp(-hazard) / times)

    @property
    def mean(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def share_of_mean(self, age: float) -> float:
        from scipy.special import gammainc

        return float(gammainc(1 + 1 / self.shape, self.cumulative_hazard(np.array(age))))

    @property
    def pace(self) -> float:
        return 1 / self.scale


@frozen
class Lognormal(NewLife):
    """A lifetime whose logarithm is normal, with the standard deviation `sigma`."""

    median: float
    sigma: float

    def cumulative_hazard(self, times: Array) -> Array:
        from scipy.special import log_ndtr

        return np.asarray(np.abs(log_ndtr(-self._scores(times))))

    def density(self, times: Array) -> Array:
        return np.exp(-(self._scores(times) ** 2) / 2) / (times * self.sigma * math.sqrt(2 * math.pi))

    @property
    def mean(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    def share_of_mean(self, age: float) -> float:
        return math.erfc((self.sigma - float(self._scores(np.array(age)))) / math.sqrt(2)) / 2

    @property
    def pace(self) -> float:
        return 1 / self.median

    def _scores(self, times: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return np.log(times / self.median) / self.sigma


@frozen
class Aged(Life):
    """What is left of a lifetime at `age`, given that the part works then."""

    new: NewLife
    age: float

    def cumulative_hazard(self, times: Array) -> Array:
        hazard = np.array(self.new.cumulative_hazard(self.age + times) - self._spent)
        # Where the difference would lose its digits, the hazard rate hardly changes, and is integrated.
        soon = hazard < self._spent / 100
        lengths, (nodes, weights) = np.asarray(times)[soon], _gauss_rule()
        ages = self.age + lengths[:, None] * (nodes + 1) / 2
        rates = self.new.density(ages) * np.exp(self.new.cumulative_hazard(ages))
        hazard[soon] = lengths * (rates @ weights) / 2
        return hazard

    def density(self, times: Array) -> Array:
        return self.new.density(self.age + times) * math.exp(self._spent)

    @property
    def pace(self) -> float:
        return max(self.new.pace, float(self.density(np.zeros(1))[0]))

    @cached_property
    def _spent(self) -> float:
        return float(self.new.cumulative_hazard(np.array(self.age)))
