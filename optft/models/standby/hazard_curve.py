"""A lifetime as piecewise polynomials of log hazard against log time, where a Weibull is a straight line."""

from collections.abc import Callable
from typing import Self, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev

from optft.frozen import frozen
from optft.models.chance import Array, Chance
from optft.models.errors import ModelError

Lifetime: TypeAlias = Callable[[Array], Chance]

# Tails keep their relative accuracy down to these. Smaller ones are only as accurate, absolutely.
SMALLEST_FAILS, SMALLEST_WORKS = 1e-100, 1e-50
# Tails this much smaller again cannot affect them, and are extrapolated.
NEGLIGIBLE = 1e-12

_DEGREE = 16
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_TO_POWERS = np.array(
    [
        np.pad(chebyshev.cheb2poly(unit), (0, _DEGREE - order))
        for order, unit in enumerate(np.eye(_DEGREE + 1))
    ]
)
_EARLY, _LATE = np.log(SMALLEST_FAILS * NEGLIGIBLE), np.log(-np.log(SMALLEST_WORKS * NEGLIGIBLE))
_MAX_ROUNDS, _MAX_PANELS = 30, 300
_LOOSEST = 1e-3
_TINY = 1e-300


@frozen
class Precision:
    """The relative error allowed in one step, at times up to `end`.

    Errors before `strict_from` reach the answer only as a small shift in time, so they may be larger.
    """

    error: float
    strict_from: float
    end: float

    @property
    def start(self) -> float:
        return max(self.strict_from * NEGLIGIBLE, _TINY)

    def at(self, times: Array) -> Array:
        earliness = self.strict_from / np.clip(times, self.start, self.strict_from)
        return np.minimum(self.error * earliness, _LOOSEST)


def not_converged() -> ModelError:
    return ModelError(
        "the convolution of its members' lifetimes does not reach the required accuracy: "
        "a lifetime is too abrupt or too imprecise, or there are too many members"
    )


@frozen(eq=False)
class HazardCurve:
    """A `Lifetime` that is cheap to call. Its first and last pieces are straight and unbounded."""

    edges: Array
    centres: Array
    scales: Array
    powers: Array  # one row per power, one column per piece
    at_zero: float

    def __call__(self, times: Array) -> Chance:
        log_times = np.log(np.maximum(times, _TINY))
        pieces = np.searchsorted(self.edges, log_times)
        local = (log_times - self.centres.take(pieces)) * self.scales.take(pieces)
        log_hazard = self.powers[-1].take(pieces)
        for power in self.powers[-2::-1]:
            log_hazard *= local
            log_hazard += power.take(pieces)
        hazard = np.exp(np.minimum(log_hazard, 7.0))  # beyond which nothing works anyway
        hazard[times == 0] = self.at_zero
        return Chance.from_hazard(hazard)

    @classmethod
    def fit(cls, lifetime: Lifetime, precision: Precision, hints: Array | None = None) -> Self:
        """The lifetime's adaptive Chebyshev interpolant. `hints` are log times to split at.

        Panels are halved until their highest terms no longer matter.
        """
        start, end = np.log(precision.start), np.log(precision.end)
        inner = np.empty(0) if hints is None else hints[(hints > start + 1) & (hints < end - 0.01)]
        edges = np.concatenate([[start], inner, [end]])
        lows, highs = edges[:-1], edges[1:]
        panels: list[tuple[float, float, Array]] = []
        for _ in range(_MAX_ROUNDS):
            log_times = ((highs + lows) / 2)[:, None] + ((highs - lows) / 2)[:, None] * _NODES
            times = np.exp(log_times)
            hazards = lifetime(np.append(0.0, times)).hazard()
            if np.isnan(hazards).any():
                break
            values = np.log(np.maximum(hazards[1:], _TINY)).reshape(times.shape)
            terms = values[:, :1] * np.eye(1, _DEGREE + 1) + (values - values[:, :1]) @ _TO_CHEBYSHEV
            allowed = _allowed_error(values, precision.at(times))
            matters = (values[:, -1] >= _EARLY) & (values[:, 0] <= _LATE)
            done = matters & (np.abs(terms[:, -2:]).sum(axis=1) <= allowed)
            terms[np.abs(terms) < allowed[:, None] / 1000] = 0
            panels += zip(lows[done], highs[done], terms[done], strict=True)
            lows, highs = _split(log_times[matters & ~done], values[matters & ~done])
            if not len(lows):
                constant = values[0, 0] * np.eye(_DEGREE + 1)[0]
                return cls._joined(panels or [(start, end, constant)], hazards[0])
            if len(lows) + len(panels) > _MAX_PANELS:
                break
        raise not_converged()

    @classmethod
    def _joined(cls, panels: list[tuple[float, float, Array]], at_zero: float) -> Self:
        lows, highs, terms = map(np.array, zip(*sorted(panels, key=lambda panel: panel[0]), strict=True))
        scales = 2 / (highs - lows)
        powers = np.pad(terms @ _TO_POWERS, ((1, 1), (0, 0)))
        for side, outer in ((-1, 0), (1, -1)):
            slope = chebyshev.chebval(side, chebyshev.chebder(terms[outer])) * scales[outer]
            powers[outer, :2] = chebyshev.chebval(side, terms[outer]), max(slope, 0)
        degree = np.flatnonzero(powers.any(axis=0)).max(initial=0)
        centres = np.concatenate([lows[:1], (lows + highs) / 2, highs[-1:]])
        rows = powers.T[: degree + 1].copy()
        return cls(np.append(lows, highs[-1]), centres, np.pad(scales, 1, constant_values=1), rows, at_zero)


def _allowed_error(log_hazards: Array, relative: Array) -> Array:
    """The error in each panel's log hazard that keeps the smaller tail within `relative`."""
    hazards = np.exp(log_hazards)
    beyond = SMALLEST_FAILS / hazards + SMALLEST_WORKS * np.exp(np.minimum(hazards, 700))
    allowed = np.minimum(relative * np.maximum(beyond, 1), _LOOSEST) / np.maximum(hazards, 1)
    return np.asarray(allowed.min(axis=1))


def _split(log_times: Array, log_hazards: Array) -> tuple[Array, Array]:
    """Halve each panel, less the ends where a tail is negligible."""
    lows = np.where(log_hazards < _EARLY, log_times, log_times[:, :1]).max(axis=1)
    highs = np.where(log_hazards > _LATE, log_times, log_times[:, -1:]).min(axis=1)
    middles = (lows + highs) / 2
    return np.append(lows, middles), np.append(middles, highs)
