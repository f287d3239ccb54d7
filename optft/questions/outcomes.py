"""From what a solver found to a result, with each design checked on the way."""

import math
import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from optft.analysis.assessment import assess, verify
from optft.analysis.estimation import MonteCarloEstimator
from optft.analysis.infeasibility import explain_no_design
from optft.analysis.knee import knee
from optft.models.chance import Array, Indices
from optft.models.errors import ModelError
from optft.problem.aims import COUNTS, FAILURE_METRICS, MAXIMISED_METRICS, has_lifetime
from optft.problem.blocks.decided import is_continuous
from optft.problem.blocks.wrappers import core, own_demand
from optft.problem.problem import Problem
from optft.problem.schemes.frames import counts_failures
from optft.problem.writer import block_data
from optft.results.answers import Front, Solution
from optft.results.front_designs import FrontDesigns
from optft.solvers.driver import Outcome
from optft.solvers.search import OutOfTimeError, Search
from optft.space.criteria import Criterion
from optft.space.dominance import undominated
from optft.space.metrics import count_columns, mean_lives, metric_columns, shortfall
from optft.space.outages import outage_columns
from optft.space.space import stages_of

# A front with more parts than this has each design checked when it is asked for, not beforehand.
# An unproved one may hold designs that are better than the search knew, so it gets more time.
_CHECKED_AT_ONCE = {True: 500, False: 30_000}
_GRACE_SECONDS = 1.0
# The most stages, in all the designs of a front, for which their outages are counted.
_MOST_WITH_OUTAGES = 1_000


def solution_of(outcome: Outcome, estimator: MonteCarloEstimator) -> Solution:
    """The result of a search for the best design, whose metrics are computed afresh."""
    search = outcome.search
    problem, objective = search.space.problem, search.goal.objectives[0]
    metric = FAILURE_METRICS.get(objective.name, objective.name)
    assessment = bound = gap = None
    if len(search.found):
        design = search.found.design(0)
        assessment = assess(problem, design, search.space.evaluator.context)
        verify(search.space, design, search.found.values[0], assessment)
        assessment = estimator.confirmed(assessment)
    if assessment and search.proved:
        bound, gap = assessment.metrics.get(metric), 0.0
    elif assessment and search.bound > -math.inf:
        bound, gap = _bound_and_gap(objective, min(search.bound, search.best_loss()), search.best_loss())
    return Solution(
        **_common_fields(outcome, "optimal", "feasible"),
        metrics=assessment.metrics if assessment else None,
        intervals=assessment.intervals if assessment else None,
        design=block_data(assessment.design) if assessment else None,
        objective=metric,
        bound=bound,
        gap=gap,
        ignored_repair=assessment.ignored_repair if assessment else outcome.ignored_repair,
        warnings=[*problem.warnings, *(assessment.warnings if assessment else ())],
        _problem=problem,
        _assessment=assessment,
    )


def front_of(outcome: Outcome, estimator: MonteCarloEstimator, with_designs: bool) -> Front:
    """The result of a search for a front. A small one has every design checked now."""
    search = outcome.search
    space, found = search.space, search.found
    problem, values, warnings = space.problem, found.values, list(space.problem.warnings)
    objectives = [criterion.name for criterion in search.goal.objectives]
    if 0 < len(found) * _stage_count(space.problem) <= _CHECKED_AT_ONCE[search.proved]:
        values = np.array([verify(space, found.design(row), values[row]) for row in range(len(found))])
    columns = metric_columns(space, values)
    try:
        columns |= _further_columns(search, set(columns))
    except (ModelError, OutOfTimeError, KeyboardInterrupt) as error:
        warnings.append(
            f"metrics that the search did not need are left out: {str(error) or 'it was stopped'}"
        )
    intervals = {}
    if space.is_estimated and len(found):
        designs = map(found.design, range(len(found)))
        fresh = [estimator.confirmed(assess(problem, design, space.evaluator.context)) for design in designs]
        columns = {name: np.array([each.metrics[name] for each in fresh]) for name in columns}
        kept = _still_undominated(columns, objectives)
        found, values = found.take(kept), values[kept]
        columns = {name: column[kept] for name, column in columns.items()}
        for row, earlier in enumerate(kept):
            warnings += [f"point {row + 1}: {warning}" for warning in fresh[earlier].warnings]
            intervals[row] = fresh[earlier].intervals

    return Front(
        **_common_fields(outcome, "exact", "approximate"),
        objectives=objectives,
        knee=knee(search.goal, values),
        tolerance=0.0 if search.proved else search.within,
        ignored_repair=outcome.ignored_repair,
        warnings=warnings,
        _problem=problem,
        _columns=columns,
        _intervals=intervals,
        _build=FrontDesigns(space, values, found.design),
        _estimator=estimator.frame_chances,
        _with_designs=with_designs,
    )


def _still_undominated(columns: dict[str, Array], objectives: list[str]) -> Indices:
    """The undominated rows, by rising cost. Fresh estimates may put a point behind one that it led."""
    losses = [
        -columns[name] if name in MAXIMISED_METRICS else columns[FAILURE_METRICS.get(name, name)]
        for name in objectives
    ]
    rows = undominated(np.column_stack(losses))
    return rows[np.argsort(columns["cost"][rows], kind="stable")]


def _common_fields(outcome: Outcome, if_proved: str, if_not: str) -> dict[str, Any]:
    found = len(outcome.search.found) > 0
    if not found:
        if_proved, if_not = "infeasible", "unknown"
    return {
        "status": if_proved if outcome.search.proved else if_not,
        "solver": outcome.solver,
        "solver_reason": outcome.reason,
        "stopped": outcome.stopped,
        "message": None if found else _why_none(outcome),
    }


def _why_none(outcome: Outcome) -> str:
    if outcome.stopped or not is_continuous(outcome.search.space.problem.system):
        return explain_no_design(outcome)
    return "No design was found that meets all the limits. With a continuous decision, one may still exist."


def _bound_and_gap(objective: Criterion, bound_loss: float, loss: float) -> tuple[float | None, float | None]:
    """A bound on the loss in the objective's own metric, and its relative distance from the best found."""
    bound, value = objective.metric(np.array([bound_loss, loss])).tolist()
    if math.isinf(bound):
        return None, None
    gap = abs(value - bound) / max(value, bound) if value != bound else 0.0
    return 1 - bound if objective.name == "worst_availability" else bound, gap


def _further_columns(search: Search, known: set[str]) -> dict[str, Array]:
    """The metrics that the search did not need: shortfalls, mean lives, outages, or counts of frames."""
    space, problem = search.space, search.space.problem
    designs, columns = partial(map, search.found.design, range(len(search.found))), dict[str, Array]()
    deadline = max(search.controls.deadline, time.monotonic() + _GRACE_SECONDS)
    with space.evaluator.context.ticking(replace(search.controls, deadline=deadline).check_time):
        if "shortfall" not in known and own_demand(problem.system):
            columns["shortfall"] = np.array([shortfall(space, design) for design in designs()])
        if "mttf" not in known and has_lifetime(problem.system, problem.settings):
            columns["mttf"] = mean_lives(space, designs())
        if COUNTS[0] not in known and counts_failures(problem.system, problem.settings):
            columns |= count_columns(space, designs())
        if len(search.found) * _stage_count(space.problem) <= _MOST_WITH_OUTAGES:
            columns |= outage_columns(space, designs())
    return columns


def _stage_count(problem: Problem) -> int:
    return len(list(stages_of(core(problem.system))))
