"""Designs that only simulation can evaluate."""

from collections.abc import Iterator
from dataclasses import field, replace

from optft.analysis.assessment import Assessment
from optft.frozen import frozen
from optft.models.chance import Chance
from optft.models.frames.architecture import Record
from optft.problem.blocks.tree import Block, Copy, Redundancy
from optft.problem.problem import Problem
from optft.problem.schemes.frames import counts_failures, needs_simulation
from optft.space import figures
from optft.space.metrics import Metrics

# Added to the search's seed, to get numbers that the search never saw.
_FRESH = 2**64
# A record that is dropped comes out the same when it is drawn again.
_KEPT_FRAMES = 10_000_000


@frozen
class MonteCarloEstimator:
    """Estimates, by simulation, the blocks of a problem that have no analytic model."""

    problem: Problem
    runs: int
    seed: int
    _records: dict[Block, Record] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_records": {}}

    def frame_chances(self, design: Copy | Redundancy) -> Record:
        """The chances of a block's frames, for a search to compare.

        All blocks are simulated with common random numbers, so that less of their difference is luck.
        """
        from optft.simulation import frame_frequencies

        if design not in self._records:
            lost, failed, undetected = frame_frequencies(self.problem, design, runs=self.runs, seed=self.seed)
            if len(self._records) * len(failed) >= _KEPT_FRAMES:
                del self._records[next(iter(self._records))]
            self._records[design] = Record(Chance.of(lost, 1 - lost), failed, undetected)
        return self._records[design]

    def confirmed(self, assessment: Assessment) -> Assessment:
        """The assessment with metrics from fresh runs, or as it was if the design needs no simulation.

        A winner's figures are too good by the luck that made it win (selection bias), so they are not
        reported.
        """
        design = assessment.design
        if not needs_simulation(design, counts_failures(design, self.problem.settings)):
            return assessment
        from optft.simulation import simulate_design

        fresh = simulate_design(self.problem, design, runs=self.runs, seed=self.seed + _FRESH)
        return replace(
            assessment,
            metrics=Metrics({name: fresh.metrics[name] for name in assessment.metrics}),
            intervals=fresh.intervals,
            warnings=(*assessment.warnings, *self._doubts(fresh.intervals)),
        )

    def _doubts(self, intervals: dict[str, list[float]]) -> Iterator[str]:
        """A warning for each limit that the fresh intervals do not lie within."""
        for limit in self.problem.aims.limits:
            name, bound = limit.criterion.replace("reliability", "unreliability"), float(limit.bound)
            if name in intervals and intervals[name][1] > bound:
                low, high = intervals[name]
                yield (
                    f"on fresh runs it {'breaks' if low > bound else 'may break'} {limit.key}: {name} is "
                    f"{figures.significant(low, 4)} to {figures.significant(high, 4)}, against "
                    f"{figures.significant(bound, 6)}; more --runs make the search surer"
                )
