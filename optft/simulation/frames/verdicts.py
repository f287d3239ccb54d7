"""What each architecture makes of a frame's faults, and of the loss of its hosts."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optft.frozen import frozen
from optft.models.chance import Array, Mask
from optft.simulation.draws import Random


class FrameEvents(NamedTuple):
    """What goes wrong in the frames in which anything does.

    Columns are those frames; rows are versions, or hosts.
    """

    faulty: Mask
    upset: Mask
    serving: Mask
    misjudged: Mask
    misjudged_again: Callable[[], Mask]


class Verdict(NamedTuple):
    """For each frame, whether it failed, and whether a wrong result passed as right."""

    failed: Mask
    undetected: Mask


@frozen
class DecisionRule(ABC):
    """How an architecture decides a frame, and how it goes on after the loss of a host."""

    related_share: float
    related_test_share: float

    def hosts(self, versions: int) -> int:
        return versions

    def retirements(self, deaths: Array) -> Array:
        """When each host leaves service, given when each would fail. Rows are hosts, and columns runs."""
        return deaths

    @abstractmethod
    def verdict(self, events: FrameEvents, rng: Random) -> Verdict:
        """The outcome of each frame. It holds only for frames with a host left."""

    def _related(self, events: FrameEvents, rng: Random) -> Mask:
        """The versions that have a related fault, and those that these mislead."""
        source, frame = np.nonzero(events.faulty & events.serving)
        related = rng.random(len(frame)) < self.related_share
        source, frame = source[related], frame[related]
        others = events.serving[:, frame]
        others[source, np.arange(len(frame))] = False
        struck = np.zeros_like(events.faulty)
        struck[source, frame] = True
        struck[np.where(others, rng.random(others.shape), -1).argmax(axis=0), frame] = True
        return struck


class SimplexRule(DecisionRule):
    """One version on one host, where no fault is detected."""

    def verdict(self, events: FrameEvents, rng: Random) -> Verdict:
        wrong = np.asarray(((events.faulty | events.upset) & events.serving).any(axis=0))
        return Verdict(wrong, wrong)


class VotingRule(SimplexRule):
    """N-version programming: a majority vote, which falls back to simplex once a host is lost."""

    def retirements(self, deaths: Array) -> Array:
        runs, heir = np.arange(deaths.shape[1]), (deaths.argmin(axis=0) == 0).astype(np.intp)
        retired = np.tile(deaths.min(axis=0), (len(deaths), 1))
        retired[heir, runs] = deaths[heir, runs]
        return retired

    def verdict(self, events: FrameEvents, rng: Random) -> Verdict:
        n, struck = len(events.faulty), self._related(events, rng)
        right = n - (events.faulty | events.upset | struck).sum(axis=0)
        vote = (events.misjudged | (2 * right <= n), events.misjudged | (2 * struck.sum(axis=0) > n))
        return Verdict(*np.where(events.serving.all(axis=0), vote, super().verdict(events, rng)))


class SelfCheckingRule(DecisionRule):
    """N self-checking programming: pairs compare their results, and one right pair is enough."""

    def retirements(self, deaths: Array) -> Array:
        return np.repeat(np.minimum(deaths[::2], deaths[1::2]), 2, axis=0)

    def verdict(self, events: FrameEvents, rng: Random) -> Verdict:
        struck, right = self._related(events, rng), events.serving & ~(events.faulty | events.upset)
        failed = struck.any(axis=0) | ~(right[::2] & right[1::2]).any(axis=0)
        return Verdict(events.misjudged | failed, events.misjudged | (struck[::2] & struck[1::2]).any(axis=0))


class RecoveryBlockRule(DecisionRule):
    """A distributed recovery block: alternates are tried until one passes the acceptance test."""

    def hosts(self, versions: int) -> int:
        return 2

    def verdict(self, events: FrameEvents, rng: Random) -> Verdict:
        primary, *alternates = events.faulty
        kind = rng.random(len(primary))
        passes_test = primary & (kind < self.related_test_share)
        related = primary & (kind < self.related_test_share + self.related_share)
        rejected = primary | events.misjudged
        for faulty in alternates:
            rejected &= faulty | events.misjudged_again()
        return Verdict(related | rejected | (events.upset | ~events.serving).all(axis=0), passes_test)
