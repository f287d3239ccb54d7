"""What is drawn for a design, and the few numbers that are kept of a chunk of runs."""

import math
from typing import Any

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array
from optft.problem.aims import COUNTS
from optft.simulation.draws import Random
from optft.simulation.frames.system import FrameSystem
from optft.simulation.intervals import Moments, Ratio
from optft.simulation.sources.base import Batch, OutageSource
from optft.simulation.sources.outages import Outages, overlap

# Shares of the period spent down, 0.5% apart, for quantiles in a fixed amount of memory.
SHARES: Array = np.append(0, np.geomspace(1e-15, 1, math.ceil(math.log(1e15) / 0.005)))


class RunStatistics(dict[str, Any]):
    """Counts and moments of some runs, by name. Those of two chunks add up."""

    def __add__(self, other: "RunStatistics") -> "RunStatistics":
        return RunStatistics({name: self[name] + value if self else value for name, value in other.items()})


@frozen
class Experiment:
    """A source of outages, and what to record of it; a call runs one chunk.

    `times` rise to the end of the period. `target` is the share of it that may be spent down.
    """

    source: OutageSource
    times: Array
    counts_frames: bool = False
    times_outages: bool = False
    counts_outages: bool = False
    follows_lives: bool = False
    gauges_shortfall: bool = False
    target: float | None = None

    @property
    def period(self) -> float:
        return float(self.times[-1])

    @property
    def events(self) -> float:
        return 1 + self.source.events + len(self.times) * self.counts_frames

    def __call__(self, rng: Random, runs: int) -> RunStatistics:
        stats = RunStatistics(runs=runs)
        if self.counts_frames:
            system = self.source
            assert isinstance(system, FrameSystem)
            failures = system.failures(rng, runs)
            counts = system.counts(failures, np.rint(self.times / system.frames.length).astype(np.intp))
            stats.update(zip(COUNTS, map(Moments.of, counts), strict=True))
            outages = system.outages(failures)
        else:
            outages = self.source.draw(Batch(rng, runs))
        stats["down"] = outages.down_at(self.times)
        if self.follows_lives:
            stats["life"] = Moments.of(outages.first(runs) / self.period)
        if self.gauges_shortfall:
            stats["shortfall"] = Moments.of(self._shortfalls(outages, runs))
        if self.times_outages:
            shares = np.minimum(np.bincount(outages.run, outages.lengths(self.period), runs) / self.period, 1)
            stats["share"] = Moments.of(shares)
            stats["histogram"] = np.bincount(np.searchsorted(SHARES, shares), minlength=len(SHARES))
            stats["missed"] = 0 if self.target is None else int((shares > self.target).sum())
            if self.counts_outages:
                stats["outages"] = Ratio.of(shares, self._onsets(outages, runs))
        return stats

    def _onsets(self, outages: Outages, runs: int) -> Array:
        """How often each run goes down. Spells that follow on from each other are one outage."""
        run, start, _, _ = overlap([outages], 1)
        return np.bincount(run[(start > 0) & (start <= self.period)], minlength=runs).astype(float)

    def _shortfalls(self, outages: Outages, runs: int) -> Array:
        """What each run lacks, as a share of the top level: on average, or else at the end of a mission."""
        lacking = (outages.lost / self.source.full).astype(float) if len(outages.run) else 0.0
        at_end = (outages.start <= self.period) & (outages.end > self.period)
        weights = outages.lengths(self.period) / self.period if self.times_outages else at_end
        return np.bincount(outages.run, weights * lacking, runs).astype(float)
