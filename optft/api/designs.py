"""A design that a search has found, as a problem of its own; and one design as the baseline of another."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias, TypeVar

from optft.analysis.naming import labels_of
from optft.problem.blocks.labels import Labels
from optft.problem.blocks.tree import Block, Choose, Leaf, Redundancy
from optft.problem.loader import load
from optft.problem.problem import Problem
from optft.problem.writer import design_file
from optft.questions.asking import located
from optft.reading.diagnostics import InputError
from optft.report.export.files import FilePath, require_writable
from optft.results.answers import Evaluation, Point, Solution

Subject: TypeAlias = Problem | Solution | Point
Compared = TypeVar("Compared", Evaluation, Solution)

_MOST_CHANGES = 12
# Figures can be set side by side only if these keys agree.
_COMPARABLE = ("measure", "time_unit", "horizon", "frame", "resources", "costs")


def problem_of(subject: Subject) -> Problem:
    """The problem itself, or one with no choice but the subject's design, under the same limits."""
    if isinstance(subject, Problem):
        return subject
    if not isinstance(subject, Solution | Point):
        found = type(subject).__name__
        raise TypeError(f"expected a problem from optft.load(), a Solution or a Point, not a {found}")
    problem = subject._problem
    if isinstance(subject, Point):
        with located(problem):
            design = subject._block()
    elif subject._assessment:
        design = subject._assessment.design
    else:
        raise InputError(f"the solution has no design: its status is {subject.status}")
    alone = load(design_file(problem, design), functions=problem.functions)
    return replace(
        alone,
        system=_with_names(design, labels_of(design, problem.system)),
        warnings=problem.warnings,
        system_place=problem.system_place,
        inputs=problem.inputs,
    )


def evaluated_baseline(
    baseline: Subject | None, problem: Problem, targets: Iterable[FilePath | None]
) -> Evaluation | None:
    """The baseline's evaluation.

    Raises InputError if its figures would not mean what the problem's do, or if one of the files that are to
    be written is its own.
    """
    if baseline is None:
        return None
    from optft.questions.evaluate import evaluate

    other = problem_of(baseline)
    for target in filter(None, targets):
        require_writable(target, [Path(target).suffix.lower()], other)
    currencies = {other.settings.currency, problem.settings.currency} - {""}
    differing = [key for key in _COMPARABLE if getattr(other.settings, key) != getattr(problem.settings, key)]
    if differing := differing + ["currency"] * (len(currencies) > 1):
        keys = " and ".join(f"`{key}`" for key in differing)
        raise InputError(
            f"baseline: it differs from the problem in {keys}; give both the same, to compare them"
        )
    return evaluate(other)


def beside(result: Compared, baseline: Evaluation | None) -> Compared:
    """The result with its field `baseline`, if it has a design and there is one."""
    if not (baseline and result._assessment):
        return result
    from optft.analysis.named_changes import named_change

    before, after = baseline._assessment.design, result._assessment.design
    system = result._source().system if isinstance(result, Evaluation) else result._problem.system
    change = named_change(before, baseline._source().system, after, system, _MOST_CHANGES)
    warnings: list[str] = [*result.warnings]
    warnings += [f"baseline: {warning}" for warning in baseline.warnings if warning not in warnings]
    found = {"metrics": baseline.metrics, "change": change, "ignored_repair": baseline.ignored_repair}
    return replace(result, baseline=found, warnings=warnings)


def _with_names(design: Block, labels: Labels) -> Block:
    """The design as a system that still has its names: a named option is a choice of one."""
    if labels.parts and not isinstance(design, Leaf):
        design = replace(design, parts=tuple(map(_with_names, design.parts, labels.parts)))
    if isinstance(design, Redundancy):
        names = tuple(part.name for part in labels.parts if part.name)
        design = replace(design, labels=names)
    return Choose((design,), names=(labels.option,)) if labels.option else design
