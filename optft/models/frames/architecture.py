"""What the frame models share: a few host states, and in each the chances of one frame."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optft.frozen import frozen
from optft.models.behaviour import Behaviour
from optft.models.chance import Array, Chance
from optft.models.growth import Growth
from optft.models.lifetimes import Erlang

_CHUNK = 8192


class Frames(NamedTuple):
    """A mission of `number` frames, each of one `length`."""

    length: float
    number: int

    def starts(self) -> Iterator[Array]:
        for first in range(0, self.number, _CHUNK):
            yield self.length * np.arange(first, min(first + _CHUNK, self.number), dtype=float)


class Outcome(NamedTuple):
    """For each frame: the chance that it fails, and that it fails undetected."""

    frame: Chance
    undetected: Array


class Record(NamedTuple):
    """The chance of any failed frame in the `mission`; and each frame's of failing, and undetected."""

    mission: Chance
    failed: Array
    undetected: Array


def has_intensity(behaviour: Behaviour) -> bool:
    """Whether its faults come at a rate that depends on time alone."""
    return isinstance(behaviour, Growth) or (isinstance(behaviour, Erlang) and behaviour.shape == 1)


def activation(behaviour: Behaviour, starts: Array, length: float) -> Chance:
    """The chance of a fault in each frame."""
    lengths = np.full_like(starts, length)
    if isinstance(behaviour, Growth):
        return Chance.from_hazard(behaviour.within(starts, lengths))
    return behaviour.unreliability(lengths)


@frozen
class Architecture(ABC):
    """Versions on hosts, as a discrete-time Markov chain over host states, with one step a frame.

    State 0 has every host, and no state leads back to an earlier one. The last has no host left.
    """

    versions: tuple[Behaviour, ...]
    adjudicator: Behaviour | Fraction = Fraction(0)
    related_share: Fraction = Fraction(0)
    related_all: Fraction = Fraction(0)
    transient: Fraction = Fraction(0)
    permanent_rate: float = 0.0

    @abstractmethod
    def host_changes(self, length: float) -> Array:
        """The transition matrix: [i, j] is the chance of state j one frame after state i."""

    @abstractmethod
    def outcomes(self, faults: Sequence[Chance], adjudicator: Chance) -> Iterator[Outcome]:
        """A frame's outcome in each state but the last, leaving `related_all` aside."""

    @cached_property
    def host(self) -> Chance:
        """The chance of a transient fault of one host in one frame."""
        return Chance.failing(self.transient)

    def alone(self, fault: Chance) -> Outcome:
        """The outcome of one version on one host, whose failures nothing detects."""
        wrong = self.host.in_series(fault)
        return Outcome(wrong, wrong.fails)

    def record(self, frames: Frames) -> Record:
        changes = self.host_changes(frames.length) if self.permanent_rate else np.ones((1, 1))
        # Of all runs, and of those with no failed frame yet: the share that is in each state.
        overall, unfailed = np.eye(len(changes))[0], np.eye(len(changes))[0]
        lost, failed, undetected = 0.0, [], []
        for starts in frames.starts():
            fails, works, unseen = self._by_state(starts, frames.length, len(changes))
            shares = _advance(overall, np.ones_like(works), changes)
            survivors = _advance(unfailed, works, changes)
            overall, unfailed = shares[:, -1], survivors[:, -1]
            lost += float((survivors[:, :-1] * fails).sum())
            failed.append((shares[:, :-1] * fails).sum(axis=0))
            undetected.append((shares[:, :-1] * unseen).sum(axis=0))
        return Record(Chance.of(lost, unfailed.sum()), np.concatenate(failed), np.concatenate(undetected))

    def _by_state(self, starts: Array, length: float, states: int) -> Array:
        faults = {version: activation(version, starts, length) for version in set(self.versions)}
        adjudicator = (
            activation(self.adjudicator, starts, length)
            if isinstance(self.adjudicator, Behaviour)
            else Chance.failing(self.adjudicator)
        )
        shared, table = Chance.failing(self.related_all), np.zeros((3, states, len(starts)))
        table[0] = 1.0
        outcomes = self.outcomes([faults[version] for version in self.versions], adjudicator)
        for state, (frame, undetected) in zip(range(states), outcomes, strict=False):
            table[0, state], table[1, state] = shared.in_series(frame)
            table[2, state] = shared.fails + shared.works * undetected
        return table


def _advance(first: Array, kept: Array, changes: Array) -> Array:
    """Each state's share at the start of each frame, and after the last, when a frame keeps only `kept`."""
    shares = np.zeros((len(first), kept.shape[1] + 1))
    for state in range(len(first)):
        sources = np.flatnonzero(changes[:state, state])
        arriving = changes[sources, state] @ (shares[sources, :-1] * kept[sources])
        shares[state] = _recurrence(
            np.append(0.0, changes[state, state] * kept[state]), np.append(first[state], arriving)
        )
    return shares


def _recurrence(factors: Array, terms: Array) -> Array:
    """Solves x[i] = factors[i] · x[i − 1] + terms[i] by a prefix scan, with no Python step a frame."""
    reach = 1
    while reach < len(terms):
        terms[reach:] += factors[reach:] * terms[:-reach]
        factors[reach:] *= factors[:-reach]
        reach *= 2
    return terms


class OneVersion(Architecture):
    """One version on one host, with no adjudicator."""

    def host_changes(self, length: float) -> Array:
        host = Chance.from_hazard(self.permanent_rate * length)
        return np.array([[host.works, host.fails], [0, 1]])

    def outcomes(self, faults: Sequence[Chance], adjudicator: Chance) -> Iterator[Outcome]:
        yield self.alone(faults[0])
