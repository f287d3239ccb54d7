"""The times at which designs are evaluated, and how to tell that there are enough of them."""

import math
from collections.abc import Collection
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Behaviour, Fixed, Markovian
from optft.models.chance import Array, Chance, Indices, Mask
from optft.models.errors import ModelError
from optft.models.panels import Panels
from optft.models.upkeep.proof_tests import ProofTested
from optft.models.upkeep.teeth import MAX_TESTS_IN_HORIZON, Teeth, common_period, times_of_tests
from optft.problem.aims import COUNTS
from optft.problem.blocks.intervals import mixes_intervals
from optft.problem.blocks.tree import Series, copies, holds
from optft.problem.problem import Problem
from optft.problem.settings import Measure

# A mean life beyond this counts as infinite.
FOREVER = 1e190

# The estimate is of a polynomial's error; that of its integral is far smaller.
_TOLERANCE = 1e-8
# Up to here, the common period of all the intervals on offer is cheap to cover.
_FEW_TESTS = 200
# The last point's weight: what survives it is credited with an endless life. A design that outlives
# the timeline thus looks too good, not too bad: it wins the search, and the timeline is extended for it.
_TAIL_WEIGHT = 1e300


@frozen
class Timeline:
    """The times at which hazards are computed: one instant, or the points of an adaptive quadrature.

    The quadrature's `panels` have the horizon as an edge, and go beyond it if `lifelong`. `pins` are further
    times within the horizon. After its times, a design may have `counted` hazards of failed frames, and as
    many of undetected ones. In the long run, tested parts repeat themselves: `horizon` is then their period.
    If `in_phases`, each design has a single test interval, and times are shares of that, from 0 to 1.
    """

    measure: Measure
    horizon: float
    lifelong: bool = False
    panels: Panels | None = None
    pins: tuple[float, ...] = ()
    counted: int = 0
    in_phases: bool = False

    @classmethod
    def first(cls, problem: Problem, criteria: Collection[str] = ()) -> Self:
        """The coarsest timeline for the problem's measure and these criteria. `refined` improves on it."""
        measure, horizon = problem.settings.measure, float(problem.settings.horizon or 0)
        lifelong, frames = "mttf" in criteria, problem.settings.frames
        if frames and set(COUNTS) & set(criteria):
            # Only a series needs its parts' frames one by one. Otherwise their mean stands for all.
            return cls(measure, horizon, counted=frames.number if holds(problem.system, Series) else 1)
        if measure != "interval-availability" and not lifelong and not holds(problem.system, ProofTested):
            return cls(measure, horizon)
        models = [copy.behaviour for copy in copies(problem.system)]
        if tested := [model for model in models if isinstance(model, ProofTested)]:
            if measure == "availability" and _has_long_period(tested) and not mixes_intervals(problem.system):
                pace = max(model.pace * float(model.interval) for model in tested)
                return cls(measure, 1.0, panels=Teeth.covering([], 1.0, pace), in_phases=True)
            teeth = _teeth(models, None if measure == "availability" else problem.settings.horizon)
            return cls(measure, teeth.edges[-1], panels=teeth)
        return cls(
            measure, horizon, lifelong, Panels(_halvings(horizon, max(model.pace for model in models)))
        )

    @cached_property
    def times(self) -> Array:
        return np.append(self.panels.points, self.pins) if self.panels else np.array([self.horizon])

    @property
    def width(self) -> int:
        """The number of hazards that a design has."""
        return len(self.times) + 2 * self.counted

    @cached_property
    def within_horizon(self) -> Indices:
        return np.flatnonzero(self.times <= self.horizon)

    @cached_property
    def measure_weights(self) -> Array:
        """Weights that turn a curve into the measure."""
        if self._is_averaged:
            return self._padded(self._period.weights / self._period.weights.sum())
        return self._padded(np.where(self.times == self.horizon, 1.0, 0.0))

    @cached_property
    def life_weights(self) -> Array:
        """Weights that turn a reliability curve into the mean time to failure."""
        assert self.panels
        return self._padded(np.append(self.panels.weights[:-1], _TAIL_WEIGHT))

    def worst(self, hazards: Array) -> tuple[Array, Array]:
        """The time and hazard of each design's least availability, which may lie between points."""
        listed = hazards[:, self.within_horizon].max(axis=1)
        curves = Chance.from_hazard(hazards[:, : len(self._period.points)])
        times, fails = self._period.peaks(curves.fails)
        between = Chance(fails, np.maximum(1 - fails, 0)).hazard()
        on_a_point = np.isclose(times[:, None], self.times, rtol=1e-7, atol=0).any(axis=1)
        return times, np.where(on_a_point | (fails > 1 - 1e-6), listed, np.maximum(listed, between))

    def refined(self, hazards: Array, may_extend: bool = True) -> Self:
        """A finer or longer timeline if this one does not resolve these curves; else itself."""
        if self.panels is None or not len(hazards):
            return self
        fails, works = Chance.from_hazard(hazards[:, : len(self.panels.points)])
        unresolved: list[Mask] = []
        edges = self.panels.edges
        if self._is_averaged:
            period = self._period
            fails_within, works_within = fails[:, : len(period.points)], works[:, : len(period.points)]
            unresolved += [period.unresolved(curves, _TOLERANCE) for curves in (fails_within, works_within)]
            if self.measure == "interval-availability":
                unresolved.append(period.unresolved_peaks(fails_within, _TOLERANCE))
        if self.lifelong:
            unresolved.append(self.panels.unresolved(works, _TOLERANCE))
            beyond = _TAIL_WEIGHT * works[:, -1] > 1e-14 * (works @ self.panels.weights)
            if may_extend and beyond.any() and edges[-1] < FOREVER:
                doublings = min(max(4, round(math.log2(edges[-1] / self.horizon) / 2)), 64)
                edges = (*edges, *(edges[-1] * 2.0**power for power in range(1, doublings + 1)))
        panels = replace(self.panels, edges=edges).split(
            np.flatnonzero(np.bincount(np.concatenate([*map(np.flatnonzero, unresolved)])))
        )
        if len(panels.edges) > panels.most:
            raise ModelError(f"its curve over time needs more than the limit of {panels.most:,} pieces")
        return self if panels == self.panels else replace(self, panels=panels)

    def pinned(self, hazards: Array) -> Self:
        """The timeline with a point at each curve's worst moment, so that no worst lies between points."""
        times, worst = self.worst(hazards)
        missed = times[worst > hazards[:, self.within_horizon].max(axis=1) * (1 + 1e-13)]
        return replace(self, pins=(*self.pins, *np.unique(missed).tolist())) if len(missed) else self

    @property
    def _is_averaged(self) -> bool:
        """Whether the measure is a mean over the panels up to the horizon."""
        return self.panels is not None and self.measure != "reliability"

    @cached_property
    def _period(self) -> Panels:
        """The panels up to the horizon."""
        assert self.panels
        return replace(self.panels, edges=tuple(edge for edge in self.panels.edges if edge <= self.horizon))

    def _padded(self, weights: Array) -> Array:
        return np.concatenate([weights, np.zeros(self.width - len(weights))])


def _halvings(end: float, pace: float) -> tuple[float, ...]:
    """Edges from 0 to `end` that double from the time in which the fastest part changes."""
    halvings = math.ceil(math.log2(max(end * pace, 2.0)))
    return (0.0, *(end * 2.0**power for power in range(-halvings, 1)))


def _has_long_period(tested: list[ProofTested]) -> bool:
    intervals = {model.interval for model in tested}
    return times_of_tests(intervals, common_period(intervals), _FEW_TESTS) is None


def _teeth(models: list[Behaviour], horizon: Fraction | None) -> Teeth:
    """Panels for tested parts, over the horizon or, without one, over one period of the long run."""
    tested = [model for model in models if isinstance(model, ProofTested)]
    intervals = {model.interval for model in tested}
    end, pace = horizon or common_period(intervals), max(model.pace for model in tested)
    tests = times_of_tests(intervals, end, MAX_TESTS_IN_HORIZON)
    if tests is None:
        raise ModelError(f"its proof tests fall at more than the limit of {MAX_TESTS_IN_HORIZON:,} times")
    # Only from a new start do the other parts change, and only the quicker ones need edges of their own.
    first, fastest = min([*tests[:1], float(end)]), max(model.pace for model in models)
    early = _halvings(first, fastest)[1:-1] if horizon and fastest > pace else ()
    teeth = Teeth.covering(tests, float(end), pace, [edge for edge in early[::2] if edge * pace < 1])
    is_smooth = not horizon or all(isinstance(model, ProofTested | Markovian | Fixed) for model in models)
    return replace(teeth, is_smooth=is_smooth)
