"""Chooses a solver and runs it, again on a finer grid of times if a curve needs one."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Literal, TypeAlias

import numpy as np

from optft.frozen import frozen
from optft.problem.aims import Limit
from optft.problem.blocks.counting import extreme_design
from optft.problem.blocks.tree import Block
from optft.problem.mission import blocks_without_repair
from optft.reading.diagnostics import InputError
from optft.solvers.auto import Attempt, first_attempt, next_attempt
from optft.solvers.branching import search_branches
from optft.solvers.search import (
    CoarseTimelineError,
    Controls,
    OutOfReachError,
    OutOfTimeError,
    Search,
    Solver,
)
from optft.space.metrics import resolving
from optft.space.space import Space
from optft.space.timeline import Timeline

Stop: TypeAlias = Literal["time limit", "interrupt", "size limit"]

_SAMPLES = 12
# A run of the heuristic takes seconds, however small its branch.
_MOST_BRANCHES = {"nsga2": 8}


@frozen
class Outcome:
    """A search that has ended: which solver ran last, why that one, and what stopped it, if anything.

    `ignored_repair` says why the figures of some designs were only bounds, if that stands in a proof's way.
    """

    search: Search
    solver: str
    reason: str
    stopped: Stop | None
    ignored_repair: str | None = None


def optimise(
    space: Space, objectives: Sequence[str], limits: Sequence[Limit], solver: str, controls: Controls
) -> Outcome:
    """Searches for the best design, or for the front of several objectives.

    Nothing is proved where a design that might win has a figure that is only a bound.
    """
    known = blocks_without_repair(space.problem.system, space.problem.settings.measure)
    with space.evaluator.context.noting(known) as without_repair:
        outcome = _resolved(space, objectives, limits, solver, controls)
    search = outcome.search
    if not (why := _doubt(search, without_repair)):
        return outcome
    search.proved, search.bound, search.within = False, -math.inf, None
    reason = f"{outcome.reason}; nothing is proved, since some figures are only bounds: {why}"
    return replace(outcome, reason=reason, ignored_repair=why)


def _doubt(search: Search, without_repair: Mapping[Block, str]) -> str | None:
    """The reason of a block whose figure is only a bound, unless each such block uses too much to win."""
    goal, space, limits = search.goal, search.space, search.goal.limits
    if not goal.is_front and len(search.found):
        limits = limits.tightened(goal.objectives[0], goal.objectives[0].tied_with(search.best_loss()))
    budget, least = space.budget(limits), space.resource_use.least
    return next((why for block, why in without_repair.items() if (least(block) <= budget).all()), None)


def _resolved(
    space: Space, objectives: Sequence[str], limits: Sequence[Limit], solver: str, controls: Controls
) -> Outcome:
    """A search that sees curves only at the timeline's points, and so runs again if any needs more."""
    space = space.on(Timeline.first(space.problem, [*objectives, *(limit.criterion for limit in limits)]))
    if space.timeline.panels:
        space = resolving(space, [extreme_design(space.problem.system, lambda design: 0.0)])[0]

    def resumed(earlier: Search, finer: Space) -> Search:
        search = Search(finer, finer.goal(objectives, limits), controls, earlier.bound)
        search.offer(finer.options([earlier.found.design(row) for row in range(len(earlier.found))]))
        return search

    search = Search(space, space.goal(objectives, limits), controls)
    outcome = Outcome(search, solver, "", None)
    while True:
        try:
            if outcome.stopped not in ("time limit", "interrupt"):
                outcome = _run(search, solver)
            finer = _fitted_to_answer(search)
        except CoarseTimelineError as error:
            finer = search.space.on(error.finer)
        if finer is search.space:
            return Outcome(search, outcome.solver, outcome.reason, outcome.stopped)
        search = resumed(search, finer)


def _run(search: Search, asked: str) -> Outcome:
    """Runs the solver asked for, and under `auto` the next one whenever one gives up."""
    attempt = first_attempt(asked, search)
    while True:
        stopped: Stop | None = None
        try:
            with search.space.evaluator.context.ticking(search.check_time):
                search_branches(search, _solver(attempt), _MOST_BRANCHES.get(attempt.solver, 256))
        except OutOfTimeError:
            stopped = "time limit"
        except KeyboardInterrupt:
            stopped = "interrupt"
        except OutOfReachError as error:
            if asked == "auto":
                attempt = next_attempt(attempt, search, error)
                continue
            wider = "a wider --tolerance or " if attempt.solver == "exact" and search.goal.is_front else ""
            advice = (
                f"{attempt.solver} cannot finish this problem: {error}; use {wider}--solver {error.instead}"
            )
            if not len(search.found):
                raise InputError(advice) from None
            return Outcome(search, attempt.solver, advice, "size limit")
        return Outcome(search, attempt.solver, attempt.reason, stopped)


def _solver(attempt: Attempt) -> Solver:
    if attempt.tolerance:
        return partial(import_module("optft.solvers.exact.tolerance").run, tolerance=attempt.tolerance)
    solver: Solver = import_module(f"optft.solvers.{attempt.solver}.driver").run
    return solver


def _fitted_to_answer(search: Search) -> Space:
    """The space on a timeline that resolves the designs found; the same space if its own does."""
    space, goal, found = search.space, search.goal, search.found
    if not len(found):
        return space
    hazards = space.hazards(found.values)
    if (timeline := space.timeline.refined(hazards)) is not space.timeline:
        rows = np.unique(np.linspace(0, len(found) - 1, _SAMPLES).astype(int))
        return resolving(space.on(timeline), [found.design(row) for row in rows])[0]
    if not goal.involves("worst_availability"):
        return space
    worst = space.criteria["worst_availability"]
    if worst not in goal.objectives:
        hazards = hazards[space.timeline.worst(hazards)[1] > goal.limits.cap(worst) * (1 - 1e-7)]
    return space.on(space.timeline.pinned(hazards)) if len(hazards) else space
