"""Each command's result, for a person to read."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any

from rich.console import Console, RenderableType

from optft.problem.aims import MAXIMISED_METRICS
from optft.problem.problem import Problem
from optft.report.content.axes import Axis
from optft.report.content.run import Run
from optft.report.terminal.design_view import baseline_view, design_view, plain
from optft.report.wording.baseline import baseline_section
from optft.report.wording.sentences import within_tolerance
from optft.results.answers import Check, Evaluation, Front, Simulation, Solution
from optft.space import figures

if TYPE_CHECKING:
    from optft.fitting import Fitted
    from optft.results.explanation import Explanation

_BOUNDED = ("reliability", "unreliability", "mttf")
_PADDING = re.compile(r"(?m)(?<! ) +$")
_ASCII_LINES = str.maketrans("├└│─×", "+`|-x")


def show(problem: Problem, result: Evaluation | Solution | Front | Check | Simulation | Explanation) -> None:
    """Prints a result."""
    if isinstance(result, Evaluation | Solution | Front | Check):
        pieces = _pieces(problem, result)
    elif isinstance(result, Simulation):
        from optft.report.terminal.simulation_view import simulation_view

        pieces = simulation_view(problem, result)
    else:
        from optft.report.terminal.explanation_view import explanation_view

        pieces = explanation_view(problem, result)
    print_pieces(problem.name, pieces)


def show_fit(fitted: Fitted) -> None:
    from optft.report.terminal.fit_view import fit_view

    print_pieces("", fit_view(fitted))


def print_pieces(title: str, pieces: Iterable[RenderableType]) -> None:
    """Prints a title and what a view yields."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = max(console.width, 120)
    stand_ins = _ASCII_LINES if console.options.ascii_only else {}
    for piece in chain([plain(title, "bold")] if title else [], pieces):
        if console.is_terminal and not stand_ins:
            console.print(piece, crop=False)
        else:
            with console.capture() as captured:
                console.print(piece, crop=False)
            console.out(_PADDING.sub("", captured.get()).translate(stand_ins), end="")


def _pieces(problem: Problem, result: Evaluation | Solution | Front | Check) -> Iterator[RenderableType]:
    if isinstance(result, Check):
        yield from _check(result)
    elif isinstance(result, Evaluation):
        yield from design_view(result._assessment, problem.system)
        yield from (plain(_breach(broken, result, problem), "red") for broken in result.violations)
    else:
        proved = result.status in ("optimal", "exact", "infeasible")
        yield plain(_verdict(problem, result), "green" if proved and not result.message else "yellow")
        yield plain(f"Solver: {result.solver}; {result.solver_reason}.", "dim")
        if not result.message:
            yield ""
        if isinstance(result, Front):
            from optft.report.terminal.front_view import front_view

            yield from front_view(result) if result else ()
        elif result._assessment:
            yield from design_view(result._assessment, result._problem.system)
    run = Run(problem, result)
    if run.baseline and run.assessment:
        section = baseline_section(run.baseline, run.assessment.metrics, problem.settings, run.is_bound)
        yield from baseline_view(section)


def _verdict(problem: Problem, result: Solution | Front) -> str:
    cut_short = f" The {result.stopped} ended the search." if result.stopped else ""
    if result.message:
        return "Infeasible, with proof." if result.status == "infeasible" else f"No design found.{cut_short}"
    if isinstance(result, Front):
        points = f"{len(result):,} point" + "s" * (len(result) > 1)
        if result.status == "exact":
            *others, last = (
                Axis.of(name, problem.settings, result._columns).label for name in result.objectives
            )
            return f"The exact front of {', '.join(others)} and {last}, proved complete: {points}."
        if result.tolerance:
            return f"An approximate front, {within_tolerance(result.tolerance)}: {points}."
        return f"An approximate front, not proved: {points}.{cut_short}"
    aim = Axis.of(problem.aims.objective, problem.settings, result.metrics or ()).best
    if result.status == "optimal":
        return f"Proved optimal: the {aim} within the limits."
    return f"Not proved optimal: the {aim} found.{cut_short}{_bound(result)}"


def _bound(result: Solution) -> str:
    if result.bound is None:
        return ""
    side = "above" if result.objective in MAXIMISED_METRICS else "below"
    bound = _short_of_one(result.bound, 10)
    gap = f"a gap of {100 * (result.gap or 0):.3g}%"
    return f" No design's {result.objective.replace('_', ' ')} is {side} {bound}: {gap}."


def _breach(broken: dict[str, Any], result: Evaluation, problem: Problem) -> str:
    """A sentence on a broken limit, with as many digits as it takes to show the difference."""
    metric, value, allowed = broken["metric"], broken["value"], broken["allowed"]
    metrics, is_bound = result.metrics, bool(result.ignored_repair)
    if broken["limit"] == "require.sil":
        return f"Breaks require.sil: PFDavg is {value:.6g}, but must be below {allowed:g}."
    if metric in ("availability", "reliability") and value > 0.5:
        [limit] = [limit for limit in problem.aims.limits if limit.key == broken["limit"]]
        metric, value, allowed = f"un{metric}", metrics[f"un{metric}"], float(limit.bound)
    digits = next((n for n in range(6, 17) if f"{value:.{n}g}" != f"{allowed:.{n}g}"), 17)
    unit = f" {problem.settings.time_unit}" * (metric == "mttf")
    found = f"{metric.replace('_', ' ')} is {_short_of_one(value, digits)}{unit}"
    side = "most" if value > allowed else "least"
    if is_bound and metric in _BOUNDED:
        computed = f"the bound on {found}"
        return (
            f"May break {broken['limit']}: {computed}, and the limit is {figures.significant(allowed, 15)}."
        )
    return f"Breaks {broken['limit']}: {found}, but must be at {side} {figures.significant(allowed, 15)}."


def _short_of_one(value: float, digits: int) -> str:
    text = figures.significant(value, digits)
    return repr(value) if text == "1" and value != 1 else text


def _check(result: Check) -> Iterator[RenderableType]:
    count = figures.count(result.designs, result.log10_designs)
    if result.designs == 1:
        yield "Valid. It is one design, with no choices: `optft evaluate` gives its metrics."
        return
    yield f"Valid. It has {count} designs, before any limit is applied."
    yield plain(f"solve would use {result.solver}: {result.solver_reason}.")
    yield plain(f"pareto would use {result.front_solver}: {result.front_solver_reason}.")
