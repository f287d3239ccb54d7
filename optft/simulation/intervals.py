"""95% intervals that do not shrink to nothing when little was seen."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, gammaincinv

from optft.frozen import frozen
from optft.models.chance import Array

TAIL = 0.025


class Interval(NamedTuple):
    """An estimate and the ends of its confidence interval, for one quantity or along a curve."""

    mean: Array
    low: Array
    high: Array

    def scaled(self, factor: float, offset: float = 0.0) -> "Interval":
        return Interval(*(offset + factor * each for each in self))

    def complement(self) -> "Interval":
        return Interval(1 - self.mean, 1 - self.high, 1 - self.low)

    def last(self) -> "Interval":
        return Interval(*(each[-1] for each in self))


def proportion(seen: ArrayLike, runs: int, tail: float = TAIL) -> Interval:
    """Clopper and Pearson's interval, which is never too narrow."""
    count = np.asarray(seen, dtype=float)
    low = np.where(count > 0, betaincinv(np.maximum(count, 1), runs - count + 1, tail), 0.0)
    high = np.where(count < runs, betaincinv(count + 1, np.maximum(runs - count, 1), 1 - tail), 1.0)
    return Interval(count / runs, low, high)


@frozen
class Moments:
    """The sum, sum of squares and maximum over runs of a quantity that is never negative."""

    runs: int
    total: Array
    squares: Array
    largest: Array

    @staticmethod
    def of(values: Array) -> "Moments":
        """The first axis is the runs."""
        with np.errstate(over="ignore"):
            return Moments(len(values), values.sum(axis=0), (values**2).sum(axis=0), values.max(axis=0))

    def __add__(self, other: "Moments") -> "Moments":
        largest = np.maximum(self.largest, other.largest)
        return Moments(
            self.runs + other.runs, self.total + other.total, self.squares + other.squares, largest
        )

    def interval(self, unseen: ArrayLike, ceiling: ArrayLike = np.inf) -> Interval:
        """A gamma interval after Fay and Feuer: the upper end allows for one more run.

        That run is worse than any so far, by one event of the size `unseen`. The lower end allows for
        a run of zero.
        """
        mean = self.total / self.runs
        spread = np.maximum(self.squares - self.total * mean, 0) / max(self.runs - 1, 1) * self.runs
        worst = self.largest + np.asarray(unseen)
        low = _gamma_quantile(self.total, spread + mean**2, TAIL) / self.runs
        high = _gamma_quantile(self.total + worst, spread + worst**2, 1 - TAIL) / self.runs
        return Interval(mean, np.minimum(low, mean * TAIL ** (1 / self.runs)), np.clip(high, mean, ceiling))


@frozen
class Ratio:
    """The moments of a quantity and of a count in each run, for the quantity's mean for each one counted."""

    amounts: Moments
    counts: Moments
    products: float

    @staticmethod
    def of(amounts: Array, counts: Array) -> "Ratio":
        return Ratio(Moments.of(amounts), Moments.of(counts), float(amounts @ counts))

    def __add__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.amounts + other.amounts, self.counts + other.counts, self.products + other.products)

    def interval(self, unseen: float) -> Interval:
        """As that of `Moments`, with the variance of the delta method. Something must have been counted."""
        total, count = self.amounts.total, self.counts.total
        mean = total / count
        spread = np.maximum(
            self.amounts.squares - 2 * mean * self.products + mean**2 * self.counts.squares, 0
        )
        worst = mean + unseen
        low = _gamma_quantile(total, spread + mean**2, TAIL) / count
        return Interval(mean, low, _gamma_quantile(total + worst, spread + worst**2, 1 - TAIL) / count)


def _gamma_quantile(mean: Array, variance: Array, level: float) -> Array:
    known = (mean > 0) & (variance > 0)
    scale = np.where(known, variance, 1.0) / np.where(known, mean, 1.0)
    return np.where(known, scale * gammaincinv(np.where(known, mean / scale, 1.0), level), mean)
