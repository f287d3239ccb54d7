"""Curves as piecewise polynomials through Gauss-Lobatto points: their integrals, peaks and errors."""

from dataclasses import replace
from functools import cache, cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Indices, Mask


class _Rule(NamedTuple):
    """The Gauss-Lobatto rule on [−1, 1], with matrices from values to Legendre terms, and on to samples."""

    nodes: Array
    weights: Array
    to_terms: Array
    samples: Array
    to_samples: Array


@cache
def _rule(degree: int) -> _Rule:
    from numpy.polynomial import legendre

    top = np.eye(degree + 1)[-1]
    nodes = np.concatenate([[-1.0], np.sort(legendre.legroots(legendre.legder(top)).real), [1.0]])
    weights = 2 / (degree * (degree + 1) * legendre.legval(nodes, top) ** 2)
    samples = -np.cos(np.linspace(0, np.pi, 8 * degree + 1))
    to_terms = np.linalg.inv(legendre.legvander(nodes, degree)).T
    return _Rule(nodes, weights, to_terms, samples, np.asarray(legendre.legvander(samples, degree).T, float))


@frozen
class Panels:
    """The intervals of a composite Gauss-Lobatto rule. Neighbours share the point at their edge.

    Curves are shaped (designs, points).
    """

    edges: tuple[float, ...]
    degree: int = 16

    most: ClassVar[int] = 1500

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def points(self) -> Array:
        inner = self._times(np.arange(len(self.widths))[:, None], self._rule.nodes[:-1])
        return np.append(inner, self.edges[-1])

    @cached_property
    def weights(self) -> Array:
        return np.bincount(self._by_panel.ravel(), (self._speeds * self._rule.weights).ravel()).astype(float)

    def unresolved(self, curves: Array, tolerance: float) -> Mask:
        """The panels on which the estimated error of some curve's integral is above this share of it."""
        errors = self._errors(curves[:, self._by_panel] * 2 * self._speeds)
        allowed = (curves @ self.weights)[:, None] * self._allowances(tolerance) + 1e-290
        return np.asarray((errors > allowed).any(axis=0))

    def unresolved_peaks(self, curves: Array, tolerance: float) -> Mask:
        """The panels that may hold some curve's maximum, with an error above this share of it."""
        values = curves[:, self._by_panel]
        errors, highest = self._errors(values), curves.max(axis=1, keepdims=True)
        return np.asarray((self._may_peak(values) & (errors > tolerance * highest + 1e-290)).any(axis=0))

    def peaks(self, curves: Array) -> tuple[Array, Array]:
        """The time and the height of each curve's maximum, which may lie between points."""
        from numpy.polynomial import legendre

        values, rule = curves[:, self._by_panel], self._rule
        design, panel = np.nonzero(self._may_peak(values))
        terms = values[design, panel] @ rule.to_terms
        best = (terms @ rule.to_samples).argmax(axis=1)
        low, high = rule.samples[np.maximum(best - 1, 0)], rule.samples[np.minimum(best + 1, 8 * self.degree)]
        slope = legendre.legder(terms.T)
        for _ in range(30):
            middle = (low + high) / 2
            rising = legendre.legval(middle, slope, tensor=False) > 0
            low, high = np.where(rising, middle, low), np.where(rising, high, middle)
        place = np.where(high == 1, high, low)
        # The highest point stands in for the panels that were passed over.
        heights = np.append(legendre.legval(place, terms.T, tensor=False), curves.max(axis=1))
        times = np.append(self._times(panel, place), self.points[curves.argmax(axis=1)])
        design = np.append(design, np.arange(len(curves)))
        order = np.lexsort((-heights, design))
        highest = order[np.searchsorted(design[order], np.arange(len(curves)))]
        return times[highest], heights[highest]

    def split(self, panels: Indices) -> Self:
        """Halve these panels. What is hard in the first one lies close to 0, so it is halved four times."""
        middles = self._times(panels, np.zeros(1)).tolist()
        if 0 in panels:
            middles += [middles[0] / 2**halvings for halvings in (1, 2, 3)]
        return replace(self, edges=tuple(sorted({*self.edges, *middles})))

    @property
    def _rule(self) -> _Rule:
        return _rule(self.degree)

    @cached_property
    def _by_panel(self) -> Indices:
        return self.degree * np.arange(len(self.widths))[:, None] + np.arange(self.degree + 1)

    def _times(self, panels: Indices, places: Array) -> Array:
        """The times at these places, from −1 to 1, in these panels."""
        return np.asarray(np.array(self.edges)[panels] + self.widths[panels] * (places + 1) / 2)

    @property
    def _speeds(self) -> Array:
        """The derivative of time with respect to place, at each panel's nodes."""
        return self.widths[:, None] / 2

    def _allowances(self, tolerance: float) -> Array:
        """Each panel's allowed error, as a share of the whole integral."""
        # A curve may have a kink at 0, where the estimate is no longer pessimistic.
        return np.append(tolerance / 1000, np.full(len(self.widths) - 1, tolerance))

    def _errors(self, values: Array) -> Array:
        """How far each polynomial may be from its curve: the size of its last two terms."""
        return np.asarray(np.abs(values @ self._rule.to_terms[:, -2:]).sum(axis=2))

    def _may_peak(self, values: Array) -> Mask:
        """The panels in which each curve comes within a tenth of its greatest value."""
        heights = values.max(axis=2)
        return np.asarray(heights >= 0.9 * heights.max(axis=1, keepdims=True))
