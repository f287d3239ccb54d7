"""Probabilities that keep their digits near both 0 and 1."""

from fractions import Fraction
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

# The hazard of certain failure. Finite, so that sums and differences never give NaN.
CERTAIN = 1e6


class Chance(NamedTuple):
    """The probabilities of failing and of working, neither derived from the other by subtraction."""

    fails: Array
    works: Array

    @classmethod
    def of(cls, fails: ArrayLike, works: ArrayLike) -> Self:
        return cls(np.asarray(fails, dtype=float), np.asarray(works, dtype=float))

    @classmethod
    def failing(cls, probability: Fraction) -> Self:
        top, bottom = probability.as_integer_ratio()
        return cls.of(top / bottom, (bottom - top) / bottom)

    @classmethod
    def from_hazard(cls, hazard: ArrayLike) -> Self:
        exponent = -np.asarray(hazard, dtype=float)
        return cls(-np.expm1(exponent), np.exp(exponent))

    def hazard(self) -> Array:
        """−log(probability of working), from whichever tail is the smaller. Hazards add in series."""
        with np.errstate(divide="ignore"):
            hazard = np.where(self.fails < 0.5, -np.log1p(-np.minimum(self.fails, 0.5)), -np.log(self.works))
        return np.minimum(hazard, CERTAIN)

    def in_series(self, other: "Chance") -> "Chance":
        """The chances of this and an independent other, when both must work."""
        return Chance(self.fails + self.works * other.fails, self.works * other.works)


PERFECT = Chance.of(0.0, 1.0)
