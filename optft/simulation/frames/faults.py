"""The frames in which one version, or one adjudicator, activates a fault.

Frames are numbered through all runs, so that one sorted array holds the faults of them all.
"""

import math

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Behaviour, Fixed
from optft.models.chance import Array, Indices
from optft.models.frames.architecture import Frames
from optft.models.growth import JelinskiMoranda
from optft.simulation.draws import COMMON, Random, distinct, hits
from optft.simulation.intensities import cumulative_intensity, inverse_intensity


@frozen
class Faults:
    """The faults of a non-homogeneous Poisson process, whose intensity depends on time alone."""

    part: Behaviour
    frames: Frames

    @staticmethod
    def of(part: Behaviour, frames: Frames) -> "Faults":
        kinds: dict[type, type[Faults]] = {Fixed: _BernoulliFaults, JelinskiMoranda: _JelinskiMorandaFaults}
        return kinds.get(type(part), Faults)(part, frames)

    @property
    def events(self) -> float:
        return min(self._exposure, self.frames.number)

    def draw(self, rng: Random, runs: int) -> Indices:
        """The frames with a fault, in order."""
        length, number = self.frames
        if self._exposure > COMMON * number:
            return np.flatnonzero(rng.random((runs, number)) < self._chances_in(np.arange(number)))
        run = np.repeat(np.arange(runs), rng.poisson(self._exposure, runs))
        times = inverse_intensity(self.part, self._exposure * rng.random(len(run)))
        return distinct(run * number + np.minimum(times / length, number - 1).astype(np.intp))

    def chances(self, moments: Indices, drawn: Indices) -> Array:
        """The chance of a fault in one further execution within these frames, given the faults that were
        drawn.
        """
        return self._chances_in(moments % self.frames.number)

    def _chances_in(self, frame: Indices) -> Array:
        before, after = (
            cumulative_intensity(self.part, self.frames.length * edge) for edge in (frame, frame + 1)
        )
        return -np.expm1(before - after)

    @property
    def _exposure(self) -> float:
        return float(cumulative_intensity(self.part, self.frames.length * self.frames.number))


class _BernoulliFaults(Faults):
    """Faults that have the same chance in every frame."""

    part: Fixed

    @property
    def events(self) -> float:
        return float(self.part.failure_probability) * self.frames.number

    def draw(self, rng: Random, runs: int) -> Indices:
        return hits(rng, runs * self.frames.number, float(self.part.failure_probability))

    def chances(self, moments: Indices, drawn: Indices) -> Array:
        return np.full(len(moments), float(self.part.failure_probability))


class _JelinskiMorandaFaults(Faults):
    """Faults of a finite stock. Each is removed at the end of the frame that activated it."""

    part: JelinskiMoranda

    @property
    def events(self) -> float:
        length, number = self.frames
        return min(math.ceil(self.part.faults) * -math.expm1(-self.part.rate * length * number), number)

    def draw(self, rng: Random, runs: int) -> Indices:
        number, faults = self.frames.number, math.ceil(self.part.faults) if self.part.rate else 0
        batch = math.ceil(self.events + math.sqrt(self.events)) + 4
        latest, found = np.full(runs, -1.0), [np.empty(0, dtype=np.intp)]
        for removed in range(0, faults, batch):
            exposures = self._exposures(np.arange(removed, min(removed + batch, faults)))
            # A row for each fault, so that any two versions meet the same numbers in the same runs.
            gaps = np.floor(rng.standard_exponential((len(exposures), runs)) / exposures[:, None]) + 1
            frame = latest + np.cumsum(gaps, axis=0)
            within = frame < number
            found.append(np.nonzero(within)[1] * number + frame[within].astype(np.intp))
            if not within[-1].any():
                break
            latest = frame[-1]
        return np.sort(np.concatenate(found))

    def chances(self, moments: Indices, drawn: Indices) -> Array:
        run_starts = moments - moments % self.frames.number
        removed = np.searchsorted(drawn, moments) - np.searchsorted(drawn, run_starts)
        return -np.expm1(-self._exposures(removed))

    def _exposures(self, removed: Indices) -> Array:
        left: Array = np.maximum(self.part.faults - removed, 0.0)
        return self.part.rate * self.frames.length * left
