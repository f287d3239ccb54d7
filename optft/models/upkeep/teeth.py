"""Panels for saw-tooth curves, which start afresh at each proof test."""

import math
from collections.abc import Collection
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask
from optft.models.panels import Panels
from optft.models.upkeep.proof_tests import AT_A_TEST

# The most times of tests in one common period, and in a horizon.
MAX_TESTS_IN_PERIOD, MAX_TESTS_IN_HORIZON = 10_000, 40_000

# The longest stretch of log time in one panel.
_LONGEST = 9.0


def common_period(intervals: Collection[Fraction]) -> Fraction:
    """The least common multiple of the intervals."""
    tops, bottoms = zip(*(interval.as_integer_ratio() for interval in intervals), strict=True)
    return Fraction(math.lcm(*tops), math.gcd(*bottoms))


def times_of_tests(intervals: Collection[Fraction], end: Fraction, most: int) -> list[float] | None:
    """The times up to `end` at which something is tested, or None if there are more than `most`."""
    if end // min(intervals) > most:
        return None
    unit = math.lcm(*(interval.denominator for interval in intervals))
    found: set[int] = set()
    for step in {int(interval * unit) for interval in intervals}:
        found.update(range(step, math.floor(end * unit) + 1, step))
        if len(found) > most:
            return None
    return [count / unit for count in sorted(found)]


@frozen(kw_only=True)
class Teeth(Panels):
    """Panels with an edge at each of the `tests`, where a curve may jump and so has a point on either side.

    After a test, repairs end on the time `scale`, and then the curve rises slowly until the next. It is
    smooth in log(1 + time since the test / `scale`), so polynomials are taken in that, and one panel serves
    for a tooth. `is_smooth` says that curves are made of exponentials, with no ripples from parts that age.
    """

    tests: tuple[float, ...]
    scale: float
    is_smooth: bool = True

    most: ClassVar[int] = 4 * MAX_TESTS_IN_HORIZON

    @classmethod
    def covering(cls, tests: list[float], end: float, pace: float, early: Collection[float] = ()) -> Self:
        """Teeth from 0 to `end`, with `early` edges too. `pace` is the fastest rate after a test."""
        starts = np.array([0.0, *(time for time in tests if time < end * (1 - 1e-12))])
        # Tests that rounding cannot tell apart are one.
        starts = starts[np.diff(starts, append=end) > 1e-12 * starts]
        lengths = np.diff(starts, append=end)
        scale = float(np.clip(1 / pace if pace else np.inf, 1e-9 * lengths.max(), 1e3 * lengths.max()))
        spans = np.log1p(lengths / scale)
        pieces = math.ceil(spans.max() / _LONGEST)
        inner = starts[:, None] + scale * np.expm1(spans[:, None] * np.arange(pieces) / pieces)
        edges = np.unique([*inner.ravel(), *early, end])
        degree = 8 + 2 * math.ceil(spans.max() / pieces - 0.1)
        return cls(tuple(edges.tolist()), degree, tests=tuple(starts.tolist()), scale=scale)

    @cached_property
    def points(self) -> Array:
        edges = np.array(self.edges)
        times = self._times(np.arange(len(self.widths))[:, None], self._rule.nodes)
        times[:, 0], times[:, -1] = edges[:-1], edges[1:]
        return np.maximum(times, self._origins[:, None] * (1 + 2 * AT_A_TEST)).ravel()

    @cached_property
    def _by_panel(self) -> Indices:
        return np.arange(len(self.widths) * (self.degree + 1)).reshape(len(self.widths), -1)

    @cached_property
    def _origins(self) -> Array:
        """The time of the test before each panel."""
        return np.array(self.tests)[np.searchsorted(self.tests, self.edges[:-1], side="right") - 1]

    @cached_property
    def _offsets(self) -> Array:
        """`scale`, plus the time from the test to the start of each panel."""
        return np.asarray(self.scale + (self.edges[:-1] - self._origins))

    @cached_property
    def _spans(self) -> Array:
        """Each panel's width in log time."""
        return np.log1p(self.widths / self._offsets)

    def _times(self, panels: Indices, places: Array) -> Array:
        into = self._offsets[panels] * np.expm1(self._spans[panels] * (places + 1) / 2)
        return np.asarray(np.array(self.edges)[panels] + into)

    @cached_property
    def _speeds(self) -> Array:
        spans = self._spans[:, None]
        return np.asarray(self._offsets[:, None] * spans / 2 * np.exp(spans * (self._rule.nodes + 1) / 2))

    def _allowances(self, tolerance: float) -> Array:
        shares = self.widths / self.edges[-1]
        if self.is_smooth:
            # The rule has twice the degree of the polynomials, and so about the square of their error.
            return np.asarray(np.maximum(tolerance, 3 * math.sqrt(tolerance) * shares))
        return super()._allowances(tolerance) * np.maximum(1, 30 * shares)

    def _may_peak(self, values: Array) -> Mask:
        """As for other panels, less those whose polynomial is plainly greatest at an end: most teeth."""
        from numpy.polynomial import legendre

        near = super()._may_peak(values)
        chosen, rule = values[near], self._rule
        terms, errors = chosen @ rule.to_terms, self._errors(chosen[None])[0]
        end = np.where(chosen[:, -1] >= chosen[:, 0], 1.0, -1.0)
        rises_to_end = (
            end * legendre.legval(end, legendre.legder(terms.T), tensor=False) > self.degree**2 * errors
        )
        is_lower_within = (terms @ rule.to_samples[:, 4:-4]).max(axis=1) + 10 * errors < chosen.max(axis=1)
        near[near.copy()] = ~(rises_to_end & is_lower_within)
        return near
