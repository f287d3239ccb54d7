"""The failed frames of frame models and of components in series."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Fixed
from optft.models.chance import Array, Indices, Mask
from optft.models.errors import ModelError
from optft.models.frames.architecture import Frames
from optft.problem.blocks.tree import Block, Copy, Redundancy, Series, Wrapper, copies, model_of
from optft.problem.schemes.frames import (
    DistributedRecovery,
    DistributedVoting,
    FrameScheme,
    SelfCheckingPairs,
)
from optft.problem.settings import Settings
from optft.simulation.draws import Random, distinct
from optft.simulation.frames.faults import Faults
from optft.simulation.frames.verdicts import (
    DecisionRule,
    FrameEvents,
    RecoveryBlockRule,
    SelfCheckingRule,
    SimplexRule,
    VotingRule,
)
from optft.simulation.sources.base import Batch, OutageSource
from optft.simulation.sources.outages import Outages

# The frames of a chunk of runs must have a number in 64 bits, and each its own time.
MAX_FRAMES = 10**12

_RULES: dict[type, type[DecisionRule]] = {
    DistributedVoting: VotingRule,
    SelfCheckingPairs: SelfCheckingRule,
    DistributedRecovery: RecoveryBlockRule,
}


class Failures(NamedTuple):
    """The frames that failed, numbered through all runs.

    From a run's `hostless` frame on, all fail and are not listed.
    """

    failed: Indices
    undetected: Indices
    hostless: Indices


@frozen
class Stage:
    """One block of a series that runs in frames: its sources of faults, and the rule that judges them."""

    rules: DecisionRule
    versions: tuple[Faults, ...]
    adjudicator: Faults
    related_all: Faults
    transient: Faults
    permanent_rate: float

    @staticmethod
    def of(design: Copy | Redundancy, frames: Frames) -> "Stage":
        scheme = FrameScheme(scheme="") if isinstance(design, Copy) else design.scheme
        assert isinstance(scheme, FrameScheme)
        members = [design] if isinstance(design, Copy) else [copies(part)[0] for part in design.parts]
        adjudicator = design.adjudicator if isinstance(design, Redundancy) else None
        rules = _RULES[type(scheme)] if len(members) > 1 else SimplexRule
        test_share = scheme.related_test_share if isinstance(scheme, DistributedRecovery) else 0
        return Stage(
            rules(float(scheme.related_share), float(test_share)),
            tuple(Faults.of(member.behaviour, frames) for member in members),
            Faults.of((adjudicator and model_of(adjudicator)) or Fixed(scheme.adjudicator), frames),
            Faults.of(Fixed(scheme.related_all), frames),
            Faults.of(Fixed(scheme.hosts.transient), frames),
            float(scheme.hosts.permanent_rate),
        )

    @property
    def hosts(self) -> int:
        return self.rules.hosts(len(self.versions))

    @property
    def events(self) -> float:
        faults = sum(part.events for part in (*self.versions, self.adjudicator, self.related_all))
        # Each is looked at once for every version.
        return (faults + self.hosts * (1 + self.transient.events)) * max(1, len(self.versions) / 8)

    def draw(self, rng: Random, runs: int) -> Failures:
        # A stream for each role, so that designs which differ in one part meet the same faults in the rest.
        of_hosts, of_adjudicator, of_all, of_verdict, *of_places = rng.spawn(4 + 2 * len(self.versions))
        number = self.adjudicator.frames.number
        faults = [version.draw(own, runs) for version, own in zip(self.versions, of_places[::2], strict=True)]
        upsets = [self.transient.draw(own, runs) for own in of_places[1::2][: self.hosts]]
        errors, shared = self.adjudicator.draw(of_adjudicator, runs), self.related_all.draw(of_all, runs)
        retired = self._retirements(of_hosts, runs)
        hostless = retired.max(axis=0)
        eventful = distinct(*faults, *upsets, errors, shared)
        run, frame = np.divmod(eventful, number)

        def marked(moments: Indices) -> Mask:
            marks = np.zeros(len(eventful), dtype=bool)
            marks[np.searchsorted(eventful, moments)] = True
            return marks

        events = FrameEvents(
            np.array([marked(each) for each in faults]),
            np.array([marked(each) for each in upsets]),
            np.array([frame < each[run] for each in retired]),
            marked(errors),
            lambda: of_adjudicator.random(len(eventful)) < self.adjudicator.chances(eventful, errors),
        )
        in_all, served = marked(shared), events.serving.any(axis=0)
        failed, undetected = (
            eventful[(kind | in_all) & served] for kind in self.rules.verdict(events, of_verdict)
        )
        return Failures(failed, undetected, hostless)

    def _retirements(self, rng: Random, runs: int) -> Indices:
        """For each host and run, the first frame that starts without it."""
        length, number = self.adjudicator.frames
        if not self.permanent_rate:
            return np.full((self.hosts, runs), number)
        deaths = rng.standard_exponential((self.hosts, runs)) / self.permanent_rate
        last_served = np.minimum(self.rules.retirements(deaths) / length, number - 1)
        return np.asarray(last_served, dtype=np.intp) + 1


@frozen
class FrameSystem(OutageSource):
    """Stages in series. A frame fails if it fails in any of them."""

    stages: tuple[Stage, ...]
    frames: Frames

    @staticmethod
    def of(design: Block, settings: Settings) -> "FrameSystem":
        frames = settings.frames
        assert frames
        if frames.number > MAX_FRAMES:
            raise ModelError(f"{frames.number:.3g} frames are above the limit of {MAX_FRAMES:.0e}")
        return FrameSystem(tuple(Stage.of(stage, frames) for stage in _stages(design)), frames)

    @property
    def events(self) -> float:
        return sum(stage.events for stage in self.stages)

    @property
    def host_losses(self) -> float:
        """An upper bound on the expected number of hosts that are lost in a run."""
        horizon = self.frames.length * self.frames.number
        return sum(stage.hosts * stage.permanent_rate * horizon for stage in self.stages)

    def failures(self, rng: Random, runs: int) -> Failures:
        each = [stage.draw(rng, runs) for stage in self.stages]
        hostless = np.min([found.hostless for found in each], axis=0)
        failed = distinct(*(found.failed for found in each))
        run, frame = np.divmod(failed, self.frames.number)
        undetected = distinct(*(found.undetected for found in each))
        return Failures(failed[frame < hostless[run]], undetected, hostless)

    def draw(self, batch: Batch) -> Outages:
        return self.outages(self.failures(batch.rng, batch.runs))

    def outages(self, failures: Failures) -> Outages:
        """An outage from the middle of each run's first failed frame, away from rounding at its edges."""
        length, number = self.frames
        first = failures.hostless.copy()
        np.minimum.at(first, *np.divmod(failures.failed, number))
        return Outages.after((first + 0.5) * length, number * length)

    def counts(self, failures: Failures, edges: Indices) -> tuple[Array, Array]:
        """The numbers of failed and of undetected frames before each of these frames, by run and edge."""

        def before_edges(moments: Indices) -> Array:
            runs, (run, frame) = len(failures.hostless), np.divmod(moments, self.frames.number)
            cells = run * len(edges) + np.searchsorted(edges, frame, side="right")
            return (
                np.bincount(cells, minlength=runs * len(edges)).reshape(runs, -1).cumsum(axis=1, dtype=float)
            )

        without_hosts = np.maximum(edges - failures.hostless[:, None], 0)
        return before_edges(failures.failed) + without_hosts, before_edges(failures.undetected)


def _stages(design: Block) -> Iterator[Copy | Redundancy]:
    if isinstance(design, Series | Wrapper):
        for part in design.parts:
            yield from _stages(part)
    else:
        assert isinstance(design, Copy | Redundancy)
        yield design
