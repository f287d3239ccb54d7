"""What every solver is given to work with, and where it leaves what it finds."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

from optft.frozen import frozen
from optft.models.chance import Array
from optft.space.goal import Goal, Limits
from optft.space.options import Options
from optft.space.space import Space
from optft.space.timeline import Timeline
from optft.space.valuation import Valuation

# Called with what is being done, and the share of it that is done if that is known.
Progress: TypeAlias = Callable[[str, float | None], None]


class OutOfTimeError(Exception):
    """The deadline has passed."""


class OutOfReachError(Exception):
    """The solver cannot finish this problem. The message says why, and `instead` names one that can."""

    def __init__(self, message: str, instead: str = "nsga2") -> None:
        super().__init__(message)
        self.instead = instead


class CoarseTimelineError(Exception):
    """The search met a curve that needs more points, and must start again with them."""

    def __init__(self, finer: Timeline) -> None:
        super().__init__()
        self.finer = finer


@frozen
class Controls:
    """How a search is run. The `deadline` is on the clock of `time.monotonic`.

    With a `widest_beam`, the exact solver stops after its pass of that width, with or without a proof.
    """

    deadline: float = math.inf
    seed: int = 0
    progress: Progress | None = None
    tolerance: float = 0.0
    widest_beam: int | None = None

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def check_time(self) -> None:
        if self.seconds_left <= 0:
            raise OutOfTimeError


@dataclass
class Search:
    """The state of one search: the incumbent designs (`found`), a lower `bound`, and whether they are proved.

    It always holds the best answer so far, so that a solver can be stopped at any moment.
    """

    space: Space
    goal: Goal
    controls: Controls
    bound: float = -math.inf
    proved: bool = False
    # For a front that is not proved exact: the tolerance, once it is proved to be within that.
    within: float | None = None
    found: Options = field(init=False)

    def __post_init__(self) -> None:
        self.found = Options.none(self.space.width)

    def offer(self, options: Options, wins_ties: bool = True) -> None:
        """Keeps the best of these options and those already found."""
        both = Options.joined([options, self.found] if wins_ties else [self.found, options])
        self.found = both.take(self.goal.answer(both.values))

    def best_loss(self) -> float:
        """The least loss found in the first objective, or infinity."""
        return float(self.goal.objectives[0].loss(self.found.values).min(initial=math.inf))

    def limits_to_match(self) -> Limits:
        """The goal's limits, and for one objective the limit that the best design so far be matched."""
        limits, objective = self.goal.limits, self.goal.objectives[0]
        if self.goal.is_front or not len(self.found):
            return limits
        return limits.tightened(objective, objective.tied_with(self.best_loss()))

    def raise_bound(self, loss: float) -> None:
        """Record that no design beats this loss, unless it is one already found."""
        self.bound = max(self.bound, min(loss, self.best_loss()))

    def check_time(self) -> None:
        self.controls.check_time()

    def require_resolved(
        self, values: Array, may_extend: bool = False, valuation: Valuation | None = None
    ) -> None:
        """Raises `CoarseTimelineError` if the timeline is too coarse for any of these curves.

        A design must not lose through an error in its integral, so losers are checked too.
        """
        timeline = self.space.timeline
        if not timeline.panels:
            return
        if (finer := timeline.refined((valuation or self.space).curves(values), may_extend)) is not timeline:
            raise CoarseTimelineError(finer)

    def report(self, activity: str, done: float | None = None) -> None:
        """Reports progress, and checks the deadline."""
        if self.controls.progress:
            self.controls.progress(activity, done)
        self.check_time()


class Solver(Protocol):
    def __call__(self, search: Search) -> None:
        """Offer designs to the search, and set `proved` only if none can be better."""
