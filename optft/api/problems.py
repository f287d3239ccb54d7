"""The public functions that put a question to a problem, and write the files asked for.

Each imports its question only when called, since a solver or the simulator is slow to load.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from optft.api.designs import Subject, beside, evaluated_baseline, problem_of
from optft.api.outputs import Outputs
from optft.constants import RUNS
from optft.problem.problem import Problem
from optft.questions.asking import located
from optft.report.export import files
from optft.report.export.files import FilePath
from optft.results.answers import Check, Evaluation, Front, Simulation, Solution

if TYPE_CHECKING:
    from optft.results.explanation import Explanation
    from optft.solvers.search import Progress


def evaluate(
    problem: Subject,
    *,
    baseline: Subject | None = None,
    report: FilePath | None = None,
    plot: FilePath | None = None,
    diagram: FilePath | None = None,
) -> Evaluation:
    """The metrics of a problem that has no choices left, and the limits that it breaks.

    A Solution or a Point may stand for the problem. `baseline` is another design, to set beside this one.
    `report` names an HTML file to write, `plot` a PNG, SVG or PDF file, and `diagram` a Mermaid file.
    """
    from optft.questions.evaluate import evaluate

    problem = problem_of(problem)
    outputs = Outputs("evaluate", problem, report, plot, diagram)
    other = evaluated_baseline(baseline, problem, [report, plot, diagram])
    return outputs.write(beside(replace(evaluate(problem), _problem=problem), other), _baseline_option(other))


def solve(
    problem: Problem,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    runs: int = RUNS,
    baseline: Subject | None = None,
    save: FilePath | None = None,
    report: FilePath | None = None,
    plot: FilePath | None = None,
    diagram: FilePath | None = None,
    progress: Progress | None = None,
) -> Solution:
    """The best design. The time limit, in seconds, or Ctrl-C ends the search with the best so far.

    `runs` is for designs that only simulation can evaluate. `save` names a file for the design.
    `baseline`, `report`, `plot` and `diagram` are as for `evaluate`. A report or a plot also searches the
    front around the best.
    `progress` is called with a description, and the share that is done or None.
    """
    from optft.questions.solve import solve

    outputs = Outputs("solve", problem, report, plot, diagram)
    files.require_writable(save, files.DESIGN_SUFFIXES, problem)
    other = evaluated_baseline(baseline, problem, [save, report, plot, diagram])
    solution = solve(problem, solver=solver, time_limit=time_limit, seed=seed, runs=runs, progress=progress)
    if save and solution._assessment:
        from optft.report.export.saving import save_design

        save_design(save, problem, solution._assessment.design)
    options = _search_options(solver, time_limit, seed, runs) | _baseline_option(other)
    return outputs.write(beside(solution, other), options, progress)


def pareto(
    problem: Problem,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    tolerance: float | str | None = None,
    seed: int = 0,
    runs: int = RUNS,
    save: FilePath | None = None,
    out: FilePath | None = None,
    designs: bool = False,
    report: FilePath | None = None,
    plot: FilePath | None = None,
    diagram: FilePath | None = None,
    progress: Progress | None = None,
) -> Front:
    """The designs that no other beats in every metric of `front`. The options are those of `solve`.

    `save` and `diagram` write the knee's design, or without a knee the first. `out` is a CSV or XLSX file.
    `designs` adds each design to that file, to `to_dict()` and to `to_frame()`.
    `tolerance`, such as 0.01 or "1%", asks for fewer points, proved to be that close to every true one.
    """
    from optft.questions.solve import pareto

    outputs = Outputs("pareto", problem, report, plot, diagram)
    files.require_writable(save, files.DESIGN_SUFFIXES, problem)
    files.require_writable(out, files.FRONT_SUFFIXES, problem)
    front = pareto(
        problem,
        solver=solver,
        time_limit=time_limit,
        tolerance=tolerance,
        seed=seed,
        runs=runs,
        designs=designs,
        progress=progress,
    )
    if front and (save or out):
        from optft.report.export.saving import save_design, save_front

        with located(problem):
            if save:
                save_design(save, problem, front._build(front.knee or 0))
            if out:
                save_front(out, front)
    return outputs.write(front, _search_options(solver, time_limit, seed, runs) | {"tolerance": tolerance})


def explain(
    problem: Subject,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    cut_sets: int | None = None,
    report: FilePath | None = None,
    progress: Progress | None = None,
) -> Explanation:
    """Why a design, or the problem's best one, fails, and what would change the choice.

    The design of a Solution or a Point is explained as given, as that of a file without choices is.
    `cut_sets` is how many of the likeliest cut sets to list.
    """
    from optft.questions.explain import explain

    problem = problem_of(problem)
    outputs = Outputs("explain", problem, report)
    found = explain(
        problem, solver=solver, time_limit=time_limit, seed=seed, cut_sets=cut_sets, progress=progress
    )
    return outputs.write(found, _search_options(solver, time_limit, seed, RUNS), progress)


def simulate(
    problem: Subject,
    *,
    runs: int = RUNS,
    seed: int = 0,
    jobs: int = 1,
    report: FilePath | None = None,
    plot: FilePath | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """The metrics of a problem without choices, or of a Solution or a Point, by Monte Carlo.

    `jobs` processes give the same as one.
    """
    from optft.questions.simulate import simulate

    problem = problem_of(problem)
    outputs = Outputs("simulate", problem, report, plot)
    result = simulate(problem, runs=runs, seed=seed, jobs=jobs, progress=progress)
    return outputs.write(result, {"runs": runs, "seed": seed})


def check(problem: Problem, *, report: FilePath | None = None) -> Check:
    """The size of the space, and the solver that `auto` would start with."""
    from optft.questions.evaluate import check

    outputs = Outputs("check", problem, report)
    return outputs.write(check(problem))


def _baseline_option(baseline: Evaluation | None) -> dict[str, Any]:
    return {"baseline": "BASELINE"} if baseline else {}


def _search_options(solver: str, time_limit: float | None, seed: int, runs: int) -> dict[str, Any]:
    return {"solver": solver, "time_limit": time_limit, "seed": seed, "runs": None if runs == RUNS else runs}
