"""Software whose fault intensity changes as it runs. As a lifetime, its first fault is final."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from optft.frozen import frozen
from optft.models.behaviour import Startable
from optft.models.chance import Array, Chance


class Growth(Startable):
    """A reliability growth model: faults come as a non-homogeneous Poisson process, with mean m(t)."""

    @abstractmethod
    def within(self, starts: Array, lengths: Array) -> Array:
        """The intensity integrated over each period, in a form that keeps its digits for a short one."""

    def cumulative(self, times: ArrayLike) -> Array:
        """m(t), the expected number of faults by each time."""
        ends = np.asarray(times, dtype=float)
        return self.within(np.zeros_like(ends), ends)

    def unreliability(self, times: Array) -> Chance:
        return Chance.from_hazard(self.cumulative(times))


@frozen
class GoelOkumoto(Growth):
    """m(t) = a · (1 − exp(−b·t))."""

    a: float
    b: float

    def within(self, starts: Array, lengths: Array) -> Array:
        return self.a * np.exp(-self.b * starts) * -np.expm1(-self.b * lengths)

    @property
    def pace(self) -> float:
        return self.b * max(self.a, 1)


@frozen
class DelayedSShaped(Growth):
    """m(t) = a · (1 − (1 + b·t) · exp(−b·t))."""

    a: float
    b: float

    def within(self, starts: Array, lengths: Array) -> Array:
        from scipy.special import gammainc

        begun, span = self.b * starts, self.b * lengths
        return np.asarray(self.a * np.exp(-begun) * (begun * -np.expm1(-span) + gammainc(2, span)))

    @property
    def pace(self) -> float:
        return self.b * max(self.a, 1)


@frozen
class MusaOkumoto(Growth):
    """m(t) = log(1 + rate · decay · t) / decay."""

    rate: float
    decay: float

    def within(self, starts: Array, lengths: Array) -> Array:
        slope = self.rate * self.decay
        return np.log1p(slope * lengths / (1 + slope * starts)) / self.decay if slope else self.rate * lengths

    @property
    def pace(self) -> float:
        return self.rate * max(self.decay, 1)


@frozen
class Duane(Growth):
    """m(t) = a · t^b."""

    a: float
    b: float

    def within(self, starts: Array, lengths: Array) -> Array:
        begun = starts > 0
        share = np.where(begun, -np.expm1(-self.b * np.log1p(lengths / np.where(begun, starts, 1))), 1.0)
        with np.errstate(over="ignore"):
            return np.asarray(self.a * (starts + lengths) ** self.b * share)


@frozen
class LittlewoodVerrall(Growth):
    """The intensity is rate / √(1 + decay · t)."""

    rate: float
    decay: float

    def within(self, starts: Array, lengths: Array) -> Array:
        roots = np.sqrt(1 + self.decay * starts) + np.sqrt(1 + self.decay * (starts + lengths))
        return np.asarray(2 * self.rate * lengths / roots)

    @property
    def pace(self) -> float:
        return max(self.rate, self.decay)


@frozen
class AgedGrowth(Growth):
    """Software that has already run for `age`. A Poisson process does not remember the faults until then."""

    new: Growth
    age: float

    def within(self, starts: Array, lengths: Array) -> Array:
        return self.new.within(starts + self.age, lengths)

    @property
    def pace(self) -> float:
        return self.new.pace


@frozen
class JelinskiMoranda(Startable):
    """Software with so many `faults`, each of which shows at `rate` until it is removed.

    Its intensity depends on the faults found so far, so past the first only simulation can follow it.
    """

    faults: float
    rate: float

    def unreliability(self, times: Array) -> Chance:
        return Chance.from_hazard(self.pace * times)

    @property
    def pace(self) -> float:
        return self.faults * self.rate
